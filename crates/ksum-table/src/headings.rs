//! What a column's heading suggests that it holds, in the languages that exports most often have.
//!
//! A heading is only a hint. Whoever chooses a column also looks at its cells.

use crate::amount::DebitOrCredit;
use crate::names::{Vocabulary, words};

/// Something that a heading can suggest.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeadingHint {
    /// A customer, a supplier or a payer.
    Party,
    /// The name of anything.
    Name,
    /// The number of an item, or what the rows of a group share.
    Reference,
    /// Free text that may quote references.
    Memo,
    /// The day on which an item falls due.
    DueDate,
    /// The day from which a payment earns interest.
    ValueDate,
}

static PARTY: Vocabulary = Vocabulary::new(
    "customer* client* payer payor payee party counterparty debtor creditor supplier vendor remitter sender tenant \
     member company kunde* debitor* kreditor* auftraggeber* zahler* lieferant* zahlungspflichtige* émetteur emetteur \
     tiers payeur donneur fournisseur pagador ordenante proveedor ordinante fornitore klant* debiteur* tegenpartij \
     kund betalare kontrahent klient* клиент* контрагент* плательщик* 取引先* 得意先* 顧客* 振込人* 客户* 付款方*",
);
static NAME: Vocabulary = Vocabulary::new("name nom nombre nome naam namn navn nazwa from");
static REFERENCE: Vocabulary = Vocabulary::new(
    "reference* ref refs invoice* inv document doc bill voucher referenz* beleg* rechnung* référence* réf facture* \
     pièce referencia* factura* documento riferimento fattura* referência fatura* referentie* kenmerk factuur* \
     faktura* referens* ocr kid assignment zuordnung счет счёт 請求* 发票*",
);
static MEMO: Vocabulary = Vocabulary::new(
    "memo description details narrative narration remittance particulars text comment* note notes message purpose \
     verwendungszweck buchungstext libellé libelle motif communication concepto descripción causale descrizione \
     descrição omschrijving mededeling* meddelande tytuł назначение 摘要 备注",
);
static DUE_DATE: Vocabulary = Vocabulary::new(
    "due maturity expiry fällig* faellig* échéance echeance vencimiento vencimento scadenza verval* förfall* \
     forfald* termin",
);
static VALUE_DATE: Vocabulary = Vocabulary::new("value valuta* wertstellung valeur valor rente");

static DEBIT: Vocabulary = Vocabulary::new(
    "debit debits debited withdrawal withdrawals withdrawn withdrawls outflow outflows outgoing outgoings spent \
     expense expenses expenditure soll belastung* lastschrift* ausgang ausgänge ausgabe ausgaben auszahlung* abgang \
     zahlungsausgang débit débits dépense dépenses retrait retraits sortie sorties debe débito débitos debito debitos \
     cargo cargos retiro retiros egreso egresos gasto gastos salida salidas saída saídas dare addebito addebiti \
     uscita uscite debet afschrijving* uitgaven uttag uttak hævet otto otot veloitus obciążeni* wypłat* výdaj* \
     terhelés borç isplata duguje χρέωση дебет расход списание חובה مدين 出金* 支出* 借方* お支払* 支払* お引出* 引出* \
     출금* 찾으신*",
);
static CREDIT: Vocabulary = Vocabulary::new(
    "credit credits credited deposit deposits deposited lodgement lodgements lodged inflow inflows incoming received \
     receipts income haben gutschrift* eingang eingänge einnahme einnahmen einzahlung* zugang zahlungseingang crédit \
     crédits recette recettes dépôt dépôts entrée entrées haber crédito créditos credito creditos abono abonos \
     depósito depósitos deposito depositos ingreso ingresos entrada entradas avere accredito accrediti entrata \
     entrate kredit bijschrijving* inkomsten insättning* innskudd indsat pano panot hyvitys uznani* wpłat* příj* \
     jóváírás alacak uplata potražuje πίστωση кредит приход зачисление поступление זכות دائن 入金* 收入* 収入* 存入* \
     贷方* 貸方* お預* 預入* 預かり* 입금* 맡기신*",
);
/// These also have other meanings, as in `Debit in EUR`, so they count only in a heading with no word above.
static WEAK_DEBIT: Vocabulary = Vocabulary::new("out dr db af ut ud wn");
static WEAK_CREDIT: Vocabulary = Vocabulary::new("in cr bij inn ind ma");

impl HeadingHint {
    /// Whether `heading` has a word for this. `PayerName` and `payer_name2` both have two words.
    pub fn is_in(self, heading: &str) -> bool {
        let vocabulary = match self {
            HeadingHint::Party => &PARTY,
            HeadingHint::Name => &NAME,
            HeadingHint::Reference => &REFERENCE,
            HeadingHint::Memo => &MEMO,
            HeadingHint::DueDate => &DUE_DATE,
            HeadingHint::ValueDate => &VALUE_DATE,
        };
        words(heading).iter().any(|word| vocabulary.has(word.trim_matches(char::is_numeric)))
    }
}

/// The side that the words of a heading name, and its other words. `Credit/Debit amount` names neither.
pub(crate) fn side_of_heading(words: &[String]) -> Option<(DebitOrCredit, Vec<&str>)> {
    for (debit, credit) in [(&DEBIT, &CREDIT), (&WEAK_DEBIT, &WEAK_CREDIT)] {
        let (side, vocabulary) = match (debit.has_any(words), credit.has_any(words)) {
            (true, true) => return None,
            (true, false) => (DebitOrCredit::Debit, debit),
            (false, true) => (DebitOrCredit::Credit, credit),
            (false, false) => continue,
        };
        let others = words.iter().map(String::as_str).filter(|word| !vocabulary.has(word));
        return Some((side, others.collect()));
    }
    None
}

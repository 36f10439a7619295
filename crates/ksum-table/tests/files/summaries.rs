//! Balances, turnovers and summaries among the entries, and the layouts that hide the real table.

use crate::flags::check;

#[test]
fn the_separator_is_the_one_that_fits_the_whole_file() {
    check(&[
        (
            "",
            "Zeit;Laden;Betrag;Nr\n2026-01-04\t;A;12,40;5001\t\n2026-01-05\t;B;7,15;5002\t\n",
            "12.40 7.15",
            "",
        ),
        (
            "",
            "时间,商户,金额,单号\n\t2026-01-04,\t甲,12.40,\t5001\n\t2026-01-05,\t乙,7.15,\t5002\n",
            "12.40 7.15",
            "",
        ),
        (
            "",
            "Date,Text,Amount\n1/2/2026,\t\"a, b\",\t\"1,250.00\"\n1/3/2026,c,\"3.00\" \t\n",
            "1250.00 3.00",
            "",
        ),
        ("", "Date,Text,Amount\n1/2/2026,a;1;2;3,5.00\n1/3/2026,b;4;5;6,6.00\n", "5.00 6.00", ""),
        ("", "Date,Text,Amount\n1/2/2026,ref|17|x,5.00\n1/3/2026,ref|18|y,6.00\n", "5.00 6.00", ""),
        ("", "Date\tText\tAmount\n1/2/2026\t1,2,3\t5.00\n1/3/2026\t4,5,6\t6.00\n", "5.00 6.00", ""),
        (
            "",
            "Date,Text,Amount\n2 Jan 2026,a,5.00\n,till 1 of 2,\n,card 44 x,\n,ref 7 8,\n3 Jan 2026,b,6.00\n,at 9 10,\n",
            "5.00 6.00",
            "rows 3, 4, 5, 7",
        ),
        (
            "",
            "=\"Date\",=\"Name, full\",=\"Amount\"\n=\"20260105\",=\"a, b\",5.50\n=\"20260106\",=\"c\",6\n",
            "5.50 6",
            "",
        ),
        (
            "",
            "Date;Text;Betrag;Saldo\n1.2.2026;a;5,00;90,00;\n2.2.2026;b;6,00;96,00;\n;Zeilen: 2;;96,00\n",
            "5.00 6.00",
            "",
        ),
        ("", "2026-03-14;Karte;-6,40;;Café;;", "-6.40", ""),
        ("", "Id,Memo,Amount\nA,one\u{85}two,5\nB,x\u{2029}y,6\n", "5 6", ""),
        ("", "Corner café,6.40", "6.40", ""),
        ("", "5, abc", "", "not a number"),
        ("", "5\u{2028}6\u{2028}", "5 6", ""),
        ("", "{1:F01BANKDEFF}{2:O940}{4:\n:20:X\n:25:1\n:61:2603020302C500,00N\n-}", "", "MT940"),
        (
            "",
            "01,BANK,ME,260301,0800,1,,,2/\n02,ME,BANK,1,260301,,USD,2/\n03,123,USD,010,500,,/\n",
            "",
            "BAI2",
        ),
    ]);
}

#[test]
fn a_summary_above_or_below_is_not_the_table() {
    let entries = "Date,Libellé,Montant\n02/03/2026,a,-15.00\n03/03/2026,b,18.00\n04/03/2026,c,-62.30\n05/03/2026,d,1.00\n";
    let values = "-15.00 18.00 -62.30 1.00";
    check(&[
        ("", format!("Compte,Du,Au,Solde,Devise\n765,01/03/2026,31/03/2026,4210.55,EUR\n\n{entries}"), values, "row 2: left out"),
        ("", format!("Account,Currency,Total\n765,EUR,4210.55\n{entries}"), values, "row 2: left out"),
        ("", format!("{entries}\nOpening balance,Total debits,Total credits,Closing balance\n100.00,77.30,19.00,41.70\n"), values, "row 8: left out"),
        ("", "Tili;Alku;Loppu;Yht\n12;1.3.2026;31.3.2026;5,00\n\nPvm;Saaja;Viesti;Euroa\n2.3.2026;a;x;-15,00\n3.3.2026;b;y;20,00\n".into(), "-15.00 20.00", ""),
        ("", "Name,Memo,Amount\nA,x,5\n\nB,y,abc\nC,z,6\nD,w,7".into(), "", "row 4"),
    ]);
}

#[test]
fn a_running_balance_is_known_by_its_arithmetic() {
    check(&[
        (
            "",
            "Pvm;Saaja;Euroa;Total\n1.2.2026;a;-40,00;960,00\n2.2.2026;b;-15,00;945,00\n3.2.2026;c;200,00;1145,00",
            "-40.00 -15.00 200.00",
            "Euroa",
        ),
        (
            "",
            "Date,Value,Change\n2026-02-04,1145,200\n2026-02-03,945,-15\n2026-02-02,960,-40",
            "200 -15 -40",
            "Change",
        ),
        (
            "",
            "Dag,Ind/ud,Sum\n1/2/2026,-40,960\n2/2/2026,-15,\n2/2/2026,-5,940\n3/2/2026,200,1140",
            "-40 -15 -5 200",
            "",
        ),
        (
            "",
            "Date,X,Side,Total\n1/2/2026,40,D,960\n2/2/2026,15,D,945\n3/2/2026,200,C,1145",
            "40 15 200",
            "--sign-column Side",
        ),
        (
            "",
            "1/2/2026,a,-40.00,960.00\n2/2/2026,b,-15.00,945.00\n3/2/2026,c,200.00,1145.00",
            "-40.00 -15.00 200.00",
            "",
        ),
        ("", "Date,Ut,Inn,Sum\n1/2/2026,40,,960\n2/2/2026,15,,945\n3/2/2026,,200,1145", "-40 -15 200", ""),
        ("", "Date,X,Y,Sum\n1/2/2026,40,,960\n2/2/2026,15,,945\n3/2/2026,,200,1145", "", "--column"),
        ("", "Date,In/Out,Sum\n1/2/2026,-40.00,960.00\n2/2/2026,-15.00,945.00", "", "--column"),
        ("", "Qty,Amount\n5,10\n5,15\n5,20", "10 15 20", ""),
    ]);
}

#[test]
fn a_column_of_what_is_still_open_is_named() {
    check(&[
        ("", "Name,Amount,Remaining\nA,100,40\nB,25,0", "100 25", "--column Remaining"),
        ("", "Name,Amount,Balance\nA,100,40\nB,25,25\nC,70,0", "100 25 70", "--column Balance"),
        ("", "Kunde;Betrag;Offen\nA;100;40\nB;25;0", "100 25", "Offen"),
        ("", "Cliente,Importe,Saldo pendiente\nA,100,40\nB,25,5", "100 25", "Saldo pendiente"),
        ("", "Name,Amount,Balance\nA,100,100\nB,25,125\nC,70,195", "100 25 70", "!still open"),
    ]);
}

#[test]
fn a_sum_is_left_out_only_with_a_label_or_an_unusual_shape() {
    let file = |rest: &str| {
        format!(
            "Date,Text,Amount\n2026-01-01,a,100\n2026-01-02,b,-20\n2026-01-03,c,-30\n2026-01-04,d,7\n{rest}"
        )
    };
    let values = "100 -20 -30 7";
    check(&[
        ("", file(",Yhteenveto,57"), values, "row 6: left out as a total"),
        ("", file(",Panot,107\n,Otot,-50"), values, "rows 6, 7: left out as a total"),
        ("", file("Otot,,50\nPanot,,107"), values, "rows 6, 7: left out as a total"),
        (
            "",
            file("2026-01-31,Turnover,107\n2026-01-31,Turnover,-50\n2026-01-31,Closing balance,957"),
            values,
            "rows 6, 7",
        ),
        ("", file("2026-01-31,Обороты за период,57"), values, "row 6"),
        ("", file("2026-01-31,Total debits,-50"), values, "row 6"),
        ("", file("Page total so far,,0.00"), values, "row 6: left out as a total, though"),
        ("", file("2026-01-31,Saldo final,957"), values, "row 6"),
        ("", file("2026-01-31,期末余额,957"), values, "row 6"),
        ("", file(",Kontostand,957"), values, "row 6"),
        ("", file(",,Thank you for banking with us"), values, "row 6"),
        ("", file("2026-01-05,e,57"), "100 -20 -30 7 57", "row 6: kept"),
        ("", file("2026-01-05,e,107\n2026-01-05,f,-50"), "100 -20 -30 7 107 -50", "rows 6, 7: kept"),
        ("", file(",pending card payment,-12"), "100 -20 -30 7 -12", "row 6: kept"),
        ("", file("2026-01-05,Final balance,12"), "100 -20 -30 7 12", "row 6: kept"),
        ("", file("2026-01-05,e,twelve"), "", "row 6"),
        ("", file(",e,12.5O"), "", "row 6"),
        ("", "Date,Text,Amount\nTotal,,11\n1/2/2026,a,5\n1/3/2026,b,6".into(), "5 6", "row 2: left out"),
        (
            "",
            "Date,Text,Amount\n1/2/26,a,5\n1/3/26,b,6\n,Jan,11\n2/2/26,c,1\n2/3/26,d,2\n,Feb,3\n,,14".into(),
            "5 6 1 2",
            "rows 4, 7, 8",
        ),
        (
            "",
            "Date,Text,Amount\n1/2/26,a,5\n,b,5\n1/3/26,c,20\n1/4/26,d,20\n,e,50\n1/5/26,f,1".into(),
            "5 5 20 20 50 1",
            "",
        ),
        (
            "",
            "Date,Text,Amount\n1/3/26,Solde,900\n2/3/26,a,-20\n3/3/26,b,5\n31/3/26,Solde,885".into(),
            "900 -20 5",
            "row 5: left out",
        ),
        ("", "Account,Amount\nRent,-5\nTurnover,90".into(), "-5 90", "row 3: kept"),
    ]);
}

#[test]
fn turnovers_of_unsigned_or_two_sided_amounts_are_left_out() {
    let marked = "Date,Text,Amount,D/K\n1.3.2026,Opening balance,90,K\n2.3.2026,a,25,D\n3.3.2026,b,40,K\n4.3.2026,c,9,D\n\
        31.3.2026,Turnover,34,D\n31.3.2026,Turnover,40,K\n31.3.2026,Closing balance,96,K";
    check(&[
        ("", marked, "90 25 40 9", "rows 6, 7: left out"),
        ("--sign-column D/K", marked, "90 -25 40 -9", "row 2: kept"),
        (
            "--debit 3 --credit 4",
            "Den;Text;Má dáti;Dal\n1.3.2026;a;25;\n2.3.2026;b;;40\n3.3.2026;c;9;\n31.3.2026;Součty;34;40",
            "-25 40 -9",
            "row 5",
        ),
        (
            "--debit 3 --credit 4",
            "Date;Text;Out;In\n1.3.2026;a;-25;\n2.3.2026;b;;40\n3.3.2026;c;-9;\n;Kaikki;34;40",
            "-25 40 -9",
            "row 5",
        ),
    ]);
}

#[test]
fn an_opening_balance_gets_a_note_in_any_main_language() {
    for label in [
        "Anfangssaldo",
        "Saldovortrag",
        "Solde précédent",
        "SALDO INICIAL",
        "Saldo iniziale",
        "Beginsaldo",
        "Ingående saldo",
        "Входящий остаток",
        "期初余额",
        "前月繰越",
        "Brought Forward",
        "Balance B/F",
        "Saldo konta głównego",
    ] {
        let file = format!("Date,Text,Amount\n1/3/2026,{label},900\n2/3/2026,a,-20\n3/3/2026,b,35");
        check(&[("", file, "900 -20 35", "row 2: kept as an entry, though labelled like a balance")]);
    }
}

#[test]
fn the_rest_of_the_file_tells_the_decimal_mark() {
    check(&[
        (
            "",
            "Date,Amount,Balance\n1/2/2026,2.000,\"2.100,50\"\n1/3/2026,-40,\"2.060,50\"",
            "2000 -40",
            "since row 2 has a decimal comma",
        ),
        ("", "Date,Amount,Fee\n1/2/2026,\"2,000\",0.50\n1/3/2026,-40,0.25", "2000 -40", "--decimal comma"),
        ("", "Saldo: 3.810,45 EUR\nText;Betrag\na;2.000\nb;-40", "2000 -40", ""),
        ("", "Name,Amount,Tags\na,2.125,\"1,2\"\nb,4,\"3,4\"", "2.125 4", ""),
        ("", "Datum;Betrag\n12.03;2.000\n13.03;-40", "", "--decimal"),
        ("", "A;Betrag;B\n1,50;2.000;1.50\n2,50;-40;2.50", "", "--decimal"),
        ("", "Name,Amount\na,KWD 3.250\nb,\u{200f}-41.500 د.ك.\u{200f}", "3.250 -41.500", ""),
        ("", "Name,Amount\na,\u{61c}-١٬٢٣٤٫٥٠ ر.س\nb,▲5", "-1234.50 -5", ""),
    ]);
}

#[test]
fn all_rows_brings_back_totals_and_balances_but_no_words() {
    let file = "Date,Text,Amount\nTotal,,11\n1/2/2026,a,5\n1/3/2026,b,6\n,Sum,11\n1/4/2026,Closing balance,90\n,,Thank you";
    check(&[
        ("--all-rows", file, "11 5 6 11 90", "row 7: left out"),
        ("--all-rows", "Name,Amount\nA,5\nB,6\nTotal,#REF!", "5 6", "row 4: left out"),
        ("--all-rows", "Name,Amount\nA,5\nB,6\nC,11", "5 6 11", "!row 4"),
        ("", "Name,Amount\nA,5\nB,6\nClosing balance,90", "5 6", "--all-rows"),
    ]);
}

#[test]
fn only_a_row_of_totals_may_be_out_of_line() {
    let file = |last: &str| format!("Date,Text,Amount\n1/2/2026,a,5.00\n1/3/2026,b,6.00\n{last}");
    check(&[
        ("", file("Total,,1,011.00"), "5.00 6.00", "row 4: left out"),
        ("--where Text=z", file("Total,,1,011.00"), "", "no row passes"),
        ("--all-rows", file("Total,,1,011.00"), "", "row 4"),
        ("", file("1/4/2026,c,1,011.00"), "", "row 4"),
    ]);
}

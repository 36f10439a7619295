//! The choice between a column that is named like the amount, a pair of debits and credits, and asking.

use ksum_table::HeadingHint;

use crate::flags::check;

const ASKS: &str = "choose with --column";

#[test]
fn a_plain_pair_is_joined_unasked() {
    for names in [
        "Debit;Credit",
        "Paid out (GBP);Paid in (GBP)",
        "Debit Amount;Credit Amount",
        "Withdrawal Amt.;Deposit Amt.",
        "Belastung in CHF;Gutschrift in CHF",
        "Sollbetrag;Habenbetrag",
        "Ut fra konto;Inn på konto",
        "Withdrawn;Paid In",
        "Cargos;Abonos",
        "お支払金額;お預り金額",
    ] {
        for rows in [
            "a;5.50;\nb;;6\nc;1;",
            "a;-5.50;\nb;;6\nc;-1;",
            "a;5.50;0\nb;0;6\nc;1;0",
            "a;5.50;-\nb;-;6\nc;1;-\nTotal;6.50;6",
        ] {
            check(&[("", format!("Text;{names}\n{rows}"), "-5.50 6 -1", "minus column 2")]);
        }
    }
}

#[test]
fn a_credit_mark_among_the_debits_is_a_reversal() {
    check(&[("", "Text,Debit,Credit\na,10.00,\nb,,20.00\nc,3.00 CR,", "-10.00 20.00 3.00", "")]);
}

#[test]
fn two_columns_that_are_no_plain_pair_are_not_joined() {
    check(&[
        ("", "Text,Debit,Credit\na,5,\nb,,-6\nc,1,", "", ASKS),
        ("", "Text,Debit,Credit\na,-5,\nb,-6,\nc,1,\nd,,2", "", ASKS),
        ("", "Text,Soll,Haben,Betrag\na,1020,3400,5.50\nb,6500,1020,6", "", ASKS),
        ("", "Text,Debit account,Credit account\na,1020,3400\nb,6500,1020", "", ASKS),
        ("", "Item,Qty out,Qty in,Amount\na,2,,5.50\nb,,3,6", "5.50 6", "Amount"),
        ("", "Guest,Check out,Check in,Amount\na,2026-01-02,2026-01-01,5.50", "5.50", "Amount"),
        ("", "Text,Debit,Credit\na,5.50,\nb,6,", "5.50 6", "Debit"),
        ("", "Text,Debit,Credit\na,5.50,-\nb,6,-", "5.50 6", "Debit"),
        ("", "Text,Charges,Out,In\na,2.50,,\nb,,5,\nc,,,6\nd,1.50,,\ne,,7,", "", ASKS),
        ("", "Item,In,Out,Balance,Amount\na,9,,9,80.00\nb,,3,6,0.00\nc,4,,10,91.50", "80.00 0.00 91.50", ""),
        ("", "Item,In,Out,Price\na,2,,55.50\nb,,3,61.25", "", ASKS),
        ("", "Month,Income,Expenses\nJan,3000,2100.50\nFeb,3100,1900.25", "", ASKS),
        ("", "Text,Soll,Haben\na,4210,1200\nb,1200,8400", "", ASKS),
        ("", "Text,Debit (USD),Credit (EUR)\na,10.00,\nb,,20.00", "", ASKS),
        ("--rows 2..4", "Text,Debit,Credit\na,-5.50,\nb,,7\nc,-3,\nd,1.25,", "", ASKS),
        ("", "Text,Debit EUR,Credit EUR,Debit USD,Credit USD\na,5,,6,\nb,,7,,8", "", ASKS),
        ("", "Name,Amount,Current,Overdue\na,5.50,5.50,\nb,6,,6", "5.50 6", "Amount"),
        ("--sign-column T", "T,Amount,Out,In\nD,5.50,5.50,\nC,6,,6", "-5.50 6", "Amount"),
    ]);
}

#[test]
fn the_evidence_decides_between_an_amount_and_a_pair() {
    let file = |rows: &str| format!("Text,Amount,Out,In,Balance\n{rows}");
    check(&[
        // The same amounts, with their signs.
        ("", file("a,-5,5,,\nb,6,,6,"), "-5 6", "column 2"),
        ("", file("a,5,5,,\nb,-6,,6,"), "5 -6", "column 2"),
        // No signs, empty cells, or other amounts than the balance shows.
        ("", file("a,5,5,,\nb,6,,6,\nc,9,8,,"), "-5 6 -8", "minus"),
        ("", file("a,,5,,\nb,,,6,\nc,-9,8,,"), "-5 6 -8", "minus"),
        ("", file("a,-50,55,,945\nb,60,,66,1011\nc,-80,88,,923"), "-55 66 -88", "minus"),
        ("", file("a,,55,,945\nx,30,,,\ny,25,,,\nc,,88,,857"), "-55 -88", "rows 3, 4"),
        ("", file("batch,,55,,\nx,30,,,\ny,25,,,\nc,,,88,"), "-55 88", "rows 3, 4"),
        // The pair is only a detail of some rows.
        ("", file("a,-50,,,\nb,60,,1,\nc,-80,,,\nd,7,2,,\ne,3,,,"), "-50 60 -80 7 3", "column 2"),
        // Nothing tells.
        ("", file("a,-50,55,,\nb,60,,66,\nc,-80,88,,"), "", ASKS),
        ("", file("a,5,5,,\nb,6,,6,\npending,9,,,"), "", ASKS),
    ]);
    let late_refund = file(&format!("{}b,6,,6,", "a,5,5,,\n".repeat(300)));
    check(&[
        ("--rows 301..302", &late_refund, "-5 6", "minus"),
        ("", &late_refund, &format!("{}6", "-5 ".repeat(300)), ""),
    ]);
}

#[test]
fn the_evidence_decides_between_single_columns() {
    check(&[
        ("", "Text,Amount,Euroa,Balance\na,,-55,945\nb,60,66,1011\nc,,-88,923", "-55 66 -88", "Euroa"),
        (
            "",
            "Text,Amount,Local amount,Balance\na,-55,-50,945\nb,66,60,1011\nc,-88,-88,923",
            "-55 66 -88",
            "",
        ),
        ("", "Text,Amount,Euroa\na,,-55\nb,60,66\nc,,-88", "", ASKS),
        ("", "Text,Original amount,Euroa\na,,55\nb,60,66\nc,70,88", "", ASKS),
        ("", "Text,Amount,X,Y\na,,55,\nb,60,,66\nc,,88,", "", ASKS),
        ("", "Text,X,Y,Balance\na,,90,990\nb,55,,935\nc,66,,869", "", ASKS),
        ("", "Text,Gross,Fee,Net,Balance\na,50,-1,49,49\nb,60,-2,58,107\nc,70,-3,67,174", "", ASKS),
        ("", "Text,Amount,Rate\na,,1.10\nb,60,1.25\nc,,1.30", "60", "Amount"),
    ]);
}

#[test]
fn a_heading_is_split_into_words_before_it_gives_a_hint() {
    for (hint, heading) in [
        (HeadingHint::Party, "PayerName"),
        (HeadingHint::Party, "Kundennummer"),
        (HeadingHint::Name, "payer_name2"),
        (HeadingHint::Reference, "Invoice#"),
        (HeadingHint::DueDate, "Fälligkeitsdatum"),
        (HeadingHint::ValueDate, "Rentedatum"),
    ] {
        assert!(hint.is_in(heading), "{heading}");
    }
    assert!(!HeadingHint::Reference.is_in("Refund"));
}

#[test]
fn a_running_balance_shows_what_the_named_columns_miss() {
    let fees =
        "Text,Out,In,Fee,Balance\na,10.00,,,90.00\nb,,50.00,,140.00\nc,20.00,,1.00,119.00\nd,5.00,,,114.00";
    let billed =
        "Text,Amount,Billed,Balance\na,-12.00,-10.00,90.00\nb,24.00,20.00,110.00\nc,-6.00,-5.00,105.00";
    let due = "Text,Charges,Payments,Amount Due\na,12.00,,12.00\nb,,5.00,7.00\nc,6.00,,13.00";
    check(&[
        ("", fees, "-10.00 50.00 -20.00 -5.00", "also moves the balance"),
        ("", billed, "", ASKS),
        ("", due, "", ASKS),
    ]);
}

#[test]
fn a_currency_that_stands_only_beside_foreign_amounts_is_theirs() {
    let file = "Text,Debit,Credit,Currency,Foreign Amount\na,10.00,,USD,11.00\nb,,20.00,,\nc,5.00,,GBP,4.00";
    check(&[("", file, "-10.00 20.00 -5.00", "minus column 2")]);
}

//! Headers, the choice of column, and the rows that do not count.

use crate::{assert_noted, assert_reads, assert_refused, auto, read, shown};

#[test]
fn the_header_is_found_under_titles() {
    let files = [
        "Report\n\nName,Amount\nA,5\nB,6",
        "Open invoices,\nName,Amount\nA,5\nB,6",
        "Report\nAmount\n5\n6",
        "Account,12345\nName,Amount\nA,5\nB,6",
        "Opening balance,,100\nFrom,2024-01-01\n\nDate,Text,Amount,Balance\n2024-01-02,x,5,105\n2024-01-03,y,6,111",
        "Description,,Summary Amt.\nTotal credits,,11\n\nDate,Description,Amount,Running Bal.\n1/2/2024,x,5,5\n1/3/2024,y,6,11",
        "Details,,Values\nDate,Name,Amount\n1/2/2024,x,5\n1/3/2024,y,6",
        "Name,Amount\n,(EUR)\nA,5\nB,6",
        "Name,Amount\nA,5\nName,Amount\nB,6",
        "Name,2024\nA,5\nB,6",
        "Invoice,Invoice\nNumber,Amount\n17,5\n29,6",
        "Error,Amount,30,60\nA,5,1,\nB,6,,2",
        "Invoice amounts\nA,5\nB,6",
        "A,5\nB,6",
    ];
    assert_reads(&auto(), &files.map(|file| (file, "5 6")));
    assert_reads(&auto(), &[("Rent,2000\nFood,300", "2000 300"), ("Payment,100\nRent,200", "100 200")]);
    assert_noted(&read(&auto(), files[3]), "row 1: left out");
    assert_noted(&read(&auto(), "Name,Amount\nA,5\nB,7\n\nName,Qty,Amount\nC,2,9"), "rows 2, 3: left out");
}

#[test]
fn a_bad_cell_is_an_error_with_its_row() {
    for (file, row) in [
        ("Name,Amount\nA,abc\nB,6", 2),
        ("Name,Amount\nA,pending,call them\nB,6", 2),
        ("Name,Qty,Amount\nA,1,6\nB,2,tbd\nC,4,tbd", 3),
        ("Amount\nabc\n5", 2),
        ("n/a\n5\n6", 1),
        ("#N/A\n5\n6", 1),
        ("12.5O\n5\n6", 1),
        ("5\nabc\n6", 2),
        ("5\n-\n6", 2),
        ("5\n####\n6", 2),
        ("5\n6\nabout 7", 3),
        ("5\n6\nTotal\n11", 3),
        ("a,5\nb,oops\nc,7", 2),
        ("1, 2, x, 4", 1),
    ] {
        assert_refused(&auto(), file, &format!("f, row {row}: "));
    }
}

#[test]
fn a_column_is_picked_only_when_it_is_plainly_the_amount() {
    let plain = [
        "Invoice No,Date,Open,Balance\n1001,20240102,5,100\n1007,20240103,6,106",
        "Qty,Unit Price,Total\n2,2.5,5\n3,2,6",
        "Tax amount,AMOUNT,Value date\n1,5,45000\n1,6,45001",
        "Buchungstag;Wert;Betrag\n02.01.2026;02.01.2026;5\n03.01.2026;03.01.2026;6",
        "Kontonummer,Rechnungsbetrag\n123,5\n777,6",
        "word,weight\nx,5\ny,6",
        "20240102,00123,5\n20240103,00456,6",
    ];
    assert_reads(&auto(), &plain.map(|file| (file, "5 6")));
    assert_noted(&read(&auto(), plain[1]), "reading column 3 \"Total\"");
    assert_refused(&auto(), "Qty,Price\n1,2.5\n3,4.5", "1 \"Qty\", 2 \"Price\"");
    for file in [
        "Amount,Tax,Total\n5,1,6\n7,1,8",
        "Name,Balance\nA,5\nB,6",
        "Name,ID\nA,5\nB,9",
        "Name,Rechnungsnummer\nA,5\nB,9",
        "Name,Endsaldo\nA,5.50\nB,9",
        "Name,Total Qty,Price\nA,1,2.50\nB,4,3.50",
        "Name,Qty,Price\nA,1,n/a\nB,2,n/a\nC,4,5.00",
    ] {
        assert_refused(&auto(), file, "choose with --column");
    }
}

#[test]
fn a_column_is_named_or_numbered() {
    let file = "Name,Net_Amount,2023,2024\nA,1,2,3\nB,4,5,6";
    for (column, numbers) in [("NET_AMOUNT", "1 4"), ("net amount", "1 4"), ("2", "1 4"), ("2024", "3 6")] {
        assert_reads(&auto().column(column), &[(file, numbers)]);
    }
    assert_reads(&auto().column("amount"), &[("Qty,Amount (EUR)\n1,5\n3,6", "5 6")]);
    assert_refused(&auto().column("gross"), file, "the columns are 1 \"Name\", 2 \"Net_Amount\"");
    assert_refused(&auto().column("0"), file, "no column \"0\"");
    assert_refused(&auto().column("2"), "name,amount,2\na,5,6\nb,7,8", "ambiguous");
    assert_refused(&auto().column("1"), "b,1\n5,6\n7,8", "ambiguous");
    assert_refused(&auto().column("x"), "x,x\n5,6", "columns 1, 2 are all called");
}

#[test]
fn totals_are_left_out_with_a_note() {
    for closing in [
        "Total,11",
        "TOTAL:,11",
        "Grand total (EUR),11",
        "Total,12",
        "Summe,11",
        "Total for March,11",
        "Total,#REF!",
    ] {
        let values = read(&auto(), format!("Name,Amount\nA,5\nB,6\n\n{closing}\nPrinted today,\n"));
        assert_eq!(shown(&values), "5 6", "{closing}");
        assert_noted(&values, "row 5: left out as a total");
    }
    let groups = read(&auto(), "Name,Amount\nA,5\nA,6\nSubtotal,11\nB,1\nB Total,1\nGrand Total,12");
    assert_eq!(groups.rows(), [2, 3, 5]);
    assert_noted(&groups, "rows 4, 6, 7");
}

#[test]
fn the_totals_of_each_side_are_left_out() {
    let entries = "Date,Memo,Amount\n2024-01-01,a,100\n2024-01-02,b,-20\n2024-01-03,c,-30\n";
    for closing in [
        ",Total deposits,100\n,Total withdrawals,-50\n,Closing balance,950",
        ",Total money received,100\n,Total money spent,50",
    ] {
        let values = read(&auto(), format!("{entries}{closing}"));
        assert_eq!(shown(&values), "100 -20 -30");
        assert_noted(&values, "rows 5, 6: left out as a total");
    }
    let file = "Memo,Debit,Credit\na,,100\nb,20,\nc,30,\nTotal debits,50,\nTotal credits,,100";
    assert_reads(&auto().debit_and_credit("debit", "credit"), &[(file, "100 -20 -30")]);
}

#[test]
fn a_summary_beside_the_table_drops_no_entry() {
    for label in ["Subtotal", "Closing balance", "Total"] {
        let file = format!("Name,Amount,,,\nA,5,,,\nB,6,,{label},11");
        assert_reads(&auto().column("amount"), &[(&file, "5 6")]);
    }
}

#[test]
fn a_number_that_spills_into_any_column_of_text_is_refused() {
    for (name, amount) in [("Comment", "1,200.00"), ("Ref", "1,200"), ("Notes", "12,50")] {
        let file = format!("Name,Amount,{name}\nRent,{amount}\nCar,300\nFee,5,late");
        assert_refused(&auto(), file, "row 2");
    }
    assert_reads(&auto(), &[("Name,Amount,Ref\nRent,1,200\nCar,300,\nFee,5,late", "1 300 5")]);
}

#[test]
fn rows_that_only_look_like_totals_are_kept_with_a_note() {
    for file in [
        "Name,Amount\nA,5\nB,6\nTotal Fuels,12",
        "Date,Name,Amount\n2024-01-01,A,5\n2024-01-01,B,6\n2024-01-02,Total,12",
        "Name,Amount\nA,5\nTotal,6\nB,12",
        "Name,Cover,Amount\nA,total,5\nB,part,6\nC,total,12",
        "Name,Amount\nBalance brought forward,5\nA,6\nB,12",
    ] {
        let values = read(&auto(), file);
        assert_eq!(shown(&values), "5 6 12");
        assert_noted(&values, "kept");
    }
    assert_noted(&read(&auto(), "Name,Amount\nA,5\nB,6\n,11"), "row 4: kept");
    assert_noted(&read(&auto(), "Name,Amount\nA,5\nB,6\n2 items,11"), "row 4: kept");
    assert_noted(&read(&auto(), "Ref,Name,Amount\nx,A,5\ny,B,6\n*,,11"), "row 4: kept");
    for rows in ["A,5\nDim Sum,5", "Deposit,5\nBalance,5", "New Balance,5\nMax,5"] {
        assert_reads(&auto(), &[(&format!("Name,Amount\n{rows}"), "5 5")]);
    }
}

#[test]
fn closing_balances_and_statistics_are_left_out_with_a_note() {
    for closing in ["Amount due,11", "Balance,11", "Closing balance,111", "Total,11\nAverage,5.5\nCount,2"] {
        let values = read(&auto(), format!("Name,Amount\nA,5\nB,6\n{closing}"));
        assert_eq!(shown(&values), "5 6", "{closing}");
        assert_noted(&values, "left out as a balance or a summary");
    }
}

#[test]
fn rows_with_no_amount_are_accounted_for() {
    let values = read(&auto(), "Date,Text,Amount\n1/2/2024,Rent,5\n,for January,\n\n,split,6\n");
    assert_eq!(values.rows(), [2, 5]);
    assert_noted(&values, "row 3: left out, with no amount");
    for file in [
        "Amount,Type\n5,DR\n6,CR",
        "Amount,Type\n5,Dr.\n6,Fee",
        "Amount,X\n5,S\n6,H",
        "Rent 5.50 DR\nFood 6.50 DR",
    ] {
        assert_noted(&read(&auto(), file), "marks debits and credits");
    }
}

#[test]
fn debit_and_credit_are_joined() {
    let options = auto().debit_and_credit("out", "3");
    assert_reads(
        &options,
        &[("Name,Out,In\na,5,\nb,,6\nc,-1,-\nd,2,2.50\ne,-,-\nTotal,6,8.50", "-5 6 1 0.50")],
    );
    let signed = read(&options, "Name,Out,In\na,-5,\nb,,6\nc,-1,0");
    assert_eq!(shown(&signed), "-5 6 -1");
    assert_noted(&signed, "negative already");
    assert_eq!(signed.cells(0).collect::<Vec<_>>(), ["a", "-5", "", "-5"]);
    assert_reads(&options, &[("Name,Out,In\na,-5,\nb,,6\nTotal,5,6", "-5 6")]);
    assert_noted(&read(&options, "Name,Out,In\na,-5,\nb,-6,\nc,1,"), "most debits are negative");
    assert_noted(&read(&options, "Name,Out,In\na,5,\nb,,-6"), "most credits are negative");
    assert_refused(&options, "Name,Out,In\na,5,x", "row 2");
    assert_refused(&auto().debit_and_credit("out", "2"), "Name,Out,In\na,5,", "same column");
}

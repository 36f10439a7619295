//! Encodings, lists and delimiters.

use ksum_table::DecimalMark;

use crate::{assert_noted, assert_reads, assert_refused, auto, read, shown};

#[test]
fn lists_are_read_as_pasted() {
    let lists = [
        "1, -2, 3.5",
        "1 -2 3.5",
        "1,-2,3.5",
        "1;-2;3,5",
        "1\t-2\t3.5\n",
        "[1, -2, 3.5]",
        "(1,-2,3.5)",
        "[\n1,\n-2,\n3.5\n]\n",
        "[\"1\", \"-2\", \"3.5\"]",
        "1 -2\n3.5",
        "1, -2,\n3.5",
        "My numbers:\n1, -2, 3.5",
        "  1\n -2\n\n3.5  \n\n",
        "1,\n-2,\n3.5",
        "# from the lab\n1 # first\n-2\n3.5",
        "```\n1\n-2\n3.5\n```\n",
        "$1 -$2 $3.5",
    ];
    assert_reads(&auto(), &lists.map(|list| (list, "1 -2 3.5")));
    assert_reads(
        &auto(),
        &[
            ("1,234.56, 2,345.00", "1234.56 2345.00"),
            ("1,50 2,75", "1.50 2.75"),
            ("100,200,300", "100 200 300"),
        ],
    );
    assert_eq!(read(&auto(), "1 2 3\n4 5").rows(), [1, 1, 1, 2, 2]);
}

#[test]
fn commas_and_spaces_inside_numbers_do_not_part_them() {
    assert_reads(
        &auto(),
        &[
            ("1,234.56\n22.00\n3,000.10", "1234.56 22.00 3000.10"),
            ("Amount\n1,234.56\n2,000.00", "1234.56 2000.00"),
            ("Amount, EUR\n1,50\n2,75", "1.50 2.75"),
            ("Sales, March\n1,234.56\n22.00", "1234.56 22.00"),
            ("Invoice amount\n1 234,56\n2 000,00", "1234.56 2000.00"),
            ("1 234\n56", "1234 56"),
            ("5.00\n1 234.56", "5.00 1234.56"),
            ("1,000,000", "1000000"),
            ("id,amount\n1,50\n2,75", "50 75"),
            (",0\n0,5\n1,7\n2,6", "5 7 6"),
        ],
    );
    assert_noted(&read(&auto(), "1,50\n2,75"), "is read as one number");
    assert_reads(&auto().column("2"), &[("1,50\n2,75", "50 75")]);
    assert_reads(
        &auto().decimal(DecimalMark::Comma),
        &[("Rent 12,50\nFood 3,20", "12.50 3.20"), ("12,50", "12.50")],
    );
}

#[test]
fn a_text_with_two_readings_is_refused() {
    for (file, cause) in [
        ("100 200\n300 400", "one number or several"),
        ("1 2 3\n4 5 6", "--column"),
        ("1,2, 3,4", "one number or two"),
        ("1 000 2 500", "one number or two"),
        ("Rent 12,50\nFood 3,20", "ambiguous"),
        ("Invoice 17 120.00\nB 5.00", "row 2: spaces split it"),
        ("Acme - 120.00\nB 5.00", "row 2: spaces split it"),
        ("Name   Qty   Amount\nA        1234.50\nB        1     2.00", "row 2: spaces split it"),
        ("Name,Amount,Balance\nA,5.00,105.00\n6.00,111.00", "row 3: it has 2 cells"),
        ("Name,Amount,Note\nA,1,234.56\nB,22.00,x", "row 2: \"1,234.56\" could be one number"),
        ("Name,Amount\nA,1,234.56\nB,22.00", "row 2: it has 3 cells"),
        ("Name,Amount,Note\nA,22.00,\nB,1,234.56,", "row 3: it has 4 cells"),
        ("Name,Qty,Amount\nA, Inc,3,10.00\nB,1,2.00", "row 2: it has 4 cells"),
        ("Name,Amount\n\"a,5\nc,6", "row 2: a quotation mark"),
        ("Name,Amount\n\"a,5\n\"c\",6", "row 2: a quotation mark"),
    ] {
        assert_refused(&auto(), file, cause);
    }
    assert_refused(&auto().column("3"), "A,1,234.56\nB,22.00", "row 1: it has 3 cells");
    assert_refused(&auto().column("1"), "1,50\n2,75", "one number or several");
    assert_noted(&read(&auto(), "Name,Amount\n\"a,5\nb\",6"), "quotation marks");
}

#[test]
fn every_delimiter_gives_the_same_table() {
    let tables = [
        "Name,Amount\n\"A, \"\"B\"\"\",1234.5\n\"Best\" Ltd,6",
        "Name, Amount\nA, \"1,234.5\"\nB, 6",
        "Name;Amount\nA, Ltd;1234,5\nB, Ltd;6",
        "sep=;\nName;Amount\nA;1.234,5\nB;6",
        "Report, March, final\nName\tAmount\nJan 5, 2024\t1,234.5\nB\t6",
        "Name,Tags,Amount\nA,x;1,1234.5\nB,y;2,6",
        "| Name | Amount |\n|---|--:|\n| A | 1234.5 |\n| B | 6 |",
        "Name      Amount\n----      ------\nAcme Co   1,234.5\nB         6",
        "alliance 1234.5\nbalm 6",
        "Office rent: 1234.5\nFood: 6",
        "+----+--------+\n| id | amount |\n|  1 | 1234.5 |\n|  2 |      6 |\n2 rows in set (0.00 sec)",
        "Name;Amount;\n\"A\nLtd\n\n\";1234,5;\n\"B\n\";6;",
        "Channel,Amount\n# of seats,1234.5\n//x,6",
        "Bank;\n#Date;#Amount\n2026-01-03;1234,5\n2026-01-04;6",
        "Name,Amount\nA,1234.5,\nB,6,\n,,\n",
        "Name,Amount,Note\nA,1234.5\nB,6,paid,in cash",
        "#,Amount\n#1001,1234.5\n# checked\n#1002,6",
        "Name,Amount\nA,=\"1234.5\"\nB,6\n\x1a",
    ];
    assert_reads(&auto(), &tables.map(|table| (table, "1234.5 6")));
}

#[test]
fn a_printed_table_is_read_by_where_its_cells_stand() {
    let file = "\
Date        Text        Debit    Credit
2026-01-01  Café         5.00
            for the whole team
2026-01-02  Big shop               6.00
";
    let joined = auto().debit_and_credit("debit", "credit");
    assert_reads(&auto().column("credit"), &[(file, "6.00")]);
    assert_reads(&joined, &[(file, "-5.00 6.00")]);
    assert_refused(&joined, "Name Debit Credit\nA 5.00\nB 6.00", "row 2: spaces split it");
}

#[test]
fn a_line_that_could_be_a_comment_or_a_bullet_gets_a_note() {
    assert_noted(&read(&auto(), "Name,Amount\n# of seats,5\nb,6"), "row 2: read like any other");
    assert_noted(&read(&auto(), "# of seats,5\nb,6\nc,7"), "row 1: read like any other");
    assert_noted(&read(&auto(), "- 5\n- 6"), "minus sign");
}

#[test]
fn rows_are_line_numbers_with_any_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        let values = read(&auto(), "Name,Amount\n\"two\nlines\",5\n\nb,6\n".replace('\n', ending));
        assert_eq!(values.rows(), [2, 5]);
        assert_eq!(values.cells(0).collect::<Vec<_>>(), ["two\nlines", "5"]);
    }
}

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "Empfänger;Betrag\nMüller Bäckerei;1\u{a0}234,50 €\nGrößere Überweisung;6 €\n";
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let files = [
        [b"\xef\xbb\xbf", text.as_bytes()].concat(),
        [b"\xff\xfe", &little[..]].concat(),
        [b"\xfe\xff", &big[..]].concat(),
        little,
        big,
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ];
    for file in files {
        let values = read(&auto(), file);
        assert_eq!(values.column_names().collect::<Vec<_>>(), ["Empfänger", "Betrag"]);
        assert_eq!(values.cells(0).collect::<Vec<_>>(), ["Müller Bäckerei", "1234.50"]);
    }
    let russian =
        encoding_rs::WINDOWS_1251.encode("Получатель;Сумма\nОплата по счёту за услуги;5,50\nПеревод;6\n").0;
    assert_eq!(shown(&read(&auto().column("сумма"), russian)), "5.50 6");
    let japanese =
        encoding_rs::SHIFT_JIS.encode("摘要,金額\nコンビニでの買い物,\\250\n給与の振り込み,\\900\n").0;
    assert_eq!(shown(&read(&auto(), japanese)), "250 900");
    assert_eq!(shown(&read(&auto(), b"\xa35.00\n\xa36.00")), "5.00 6.00");
}

#[test]
fn other_kinds_of_file_are_named() {
    assert_refused(&auto(), "%PDF-1.7\n1\n", "PDF");
    assert_refused(&auto(), b"\x1f\x8b\x08", "gzip");
    assert_refused(&auto(), "<html><table><tr><td>5", "HTML");
    assert_refused(&auto(), "!Type:Bank\nT-12.50\n^", "QIF");
    assert_refused(&auto(), "[\n {\"id\": 1, \"amount\": 5}]", "JSON objects");
    assert_refused(&auto(), b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01\x02\x03\x04", "not text");
    assert_refused(&auto().sheet("1"), "5\n6", "--sheet");
    for empty in ["", "\n\n", "Amount", "Name,Amount\n", "[]"] {
        assert_refused(&auto(), empty, "no numbers");
    }
}

#[test]
fn a_point_runs_down_or_across() {
    for file in ["1\n234\n", "1,234", "1 234", "x,y\n1,234\n", "(1, 234)", "value\n1\n234"] {
        assert_eq!(shown(&auto().read_point("f", file.as_bytes()).unwrap()), "1 234", "{file:?}");
    }
}

#[test]
fn a_row_that_starts_with_a_hash_is_read_if_it_has_the_tables_shape() {
    crate::flags::check(&[
        ("", "Ref,Amount\nA,5\n#INV 2,n/a\nB,6", "", "row 3"),
        ("", "Ref,Amount\nA,5\n#INV,\nB,6", "5 6", "row 3: left out, with no amount"),
        ("", "Ref,Memo,Amount\nA,x,5\n#INV 2,\"two\nlines\",7\nB,y,6", "5 7 6", "row 3: read like any other"),
        ("", "Ref,Amount,Memo\nA,5\n#INV 2,7,late\nB,6", "5 7 6", "row 3: read like any other"),
        ("", "#INV 1,5\n#INV 2,7\nB,6", "5 7 6", "rows 1, 2: read like any other"),
        (
            "",
            "Ref,Amount\nA,5\n# checked by Ann, in March\n#done\nB,6",
            "5 6",
            "rows 3, 4: left out as a comment",
        ),
        ("", "# version 2,5\nRef,Amount\nA,5\nB,6", "5 6", "row 1: left out as a comment"),
        (
            "",
            "Ref     Amount\nA       5.00\n#INV x  7.00\nB       6.00",
            "5.00 6.00",
            "row 3: left out as a comment",
        ),
    ]);
}

#[test]
fn markup_is_refused_without_a_declaration() {
    crate::flags::check(&[
        ("", "<Rows>\n <Row>\n  <Amount>5</Amount>\n </Row>\n</Rows>", "", "XML"),
        ("", "\n<rows><row amount=\"5\"/></rows>", "", "XML"),
        ("", "<b>Name</b>,Amount\n<b>a</b>,5\nb,7", "5 7", ""),
        ("", "<!-- 2 rows -->\n<a>5</a>", "", "XML"),
        ("", "<OFX>\n<TRNAMT>5", "", "OFX"),
        ("", "<NAME>\t<AMOUNT>\na\t5\n<b>c</b>\t6", "5 6", ""),
    ]);
}

//! The flags of `ksum find`. `ksum_request::find` reads their values and knows which go together.

use std::path::PathBuf;

use clap::ArgAction;
use clap::builder::PossibleValuesParser;
use ksum::Number;
use ksum_request::find::FindRequest;
use ksum_request::read::ReadRequest;

use crate::flags::{LimitFlags, number};

const EXAMPLES: &str = "\
Examples:
  ksum find invoices.xlsx --target 4556.92                 which invoices make this payment?
  ksum find invoices.xlsx --target 4556.92 --by Customer   the same, from one customer
  ksum find invoices.csv --target 4556.92 -k ..5 --all --output matches.xlsx
  ksum find bank.csv --debit Out --credit In -k 2 --all    pairs that cancel
  ksum find till.csv --target 18.35 --quantity Count       make change
  ksum find sizes.txt --at-most 4700                       the best fill of a disk
  ksum find numbers.txt -k 3 --count                       how many triples add up to 0?

Exit status: 0 found, 1 proved that there is none, 2 an error,
3 time or memory ended the search early, 130 Ctrl-C.";

const MATCH: &str = "What a match is";
const ANSWER: &str = "What to report (default: one match with the fewest rows)";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Find {
    /// A list of numbers, or a CSV, TSV, xlsx, xls, ods or npy file; - is standard input
    pub(super) file: PathBuf,

    /// The total to reach, such as 4125.82 or '$4,125.82' [default: 0]
    #[arg(long, value_name = "T", allow_hyphen_values = true, help_heading = MATCH)]
    target: Option<String>,
    /// How far a total may miss the target: an amount, 2% or 5ppm
    #[arg(long, value_name = "E", allow_hyphen_values = true, help_heading = MATCH)]
    tolerance: Option<String>,
    /// The number of values in a match: K, A..B (both ends included), ..B or A.. [default: any]
    #[arg(short = 'k', value_name = "K", allow_negative_numbers = true, help_heading = MATCH)]
    sizes: Option<String>,
    /// All rows of a match have the same value in column C
    #[arg(long, value_name = "C", help_heading = MATCH)]
    by: Option<String>,
    /// A match has exactly one row for each value in column C
    #[arg(long, value_name = "C", help_heading = MATCH)]
    one_per: Option<String>,
    /// The rows must also add up to T in column C, within E if given; may be repeated
    #[arg(long, value_name = "C=T[:E]", help_heading = MATCH)]
    also: Vec<String>,
    /// Column C says how many times each row may be used
    #[arg(long, value_name = "C", help_heading = MATCH)]
    quantity: Option<String>,
    /// Each row may be used any number of times
    #[arg(long, help_heading = MATCH)]
    reuse: bool,
    /// Multiply the chosen values, in file order, by these numbers; there are k of them
    #[arg(long, value_name = "A1,…,AK", value_parser = number, value_delimiter = ',')]
    #[arg(allow_hyphen_values = true, action = ArgAction::Set, help_heading = MATCH)]
    coefficients: Option<Vec<Number>>,
    /// Matches with the same values count as one, whichever rows hold them
    #[arg(long, help_heading = MATCH)]
    distinct: bool,

    /// Any one match, without proving that it has the fewest rows
    #[arg(long, help_heading = ANSWER)]
    any: bool,
    /// Every match
    #[arg(long, help_heading = ANSWER)]
    all: bool,
    /// With --all, stop after this many matches
    #[arg(long, value_name = "L", value_parser = clap::value_parser!(u64).range(1..), help_heading = ANSWER)]
    limit: Option<u64>,
    /// The number of matches
    #[arg(long, conflicts_with = "output", help_heading = ANSWER)]
    count: bool,
    /// The total closest to the target; ties go to fewer rows, then to the lower total
    #[arg(long, help_heading = ANSWER)]
    nearest: bool,
    /// In place of --target: the largest total that is at most T
    #[arg(long, value_name = "T", allow_hyphen_values = true, help_heading = ANSWER)]
    at_most: Option<String>,
    /// In place of --target: the smallest total that is at least T
    #[arg(long, value_name = "T", allow_hyphen_values = true, help_heading = ANSWER)]
    at_least: Option<String>,

    /// Also save the matched rows, with all their columns, as a .csv or .xlsx file
    #[arg(long, value_name = "OUT")]
    pub(super) output: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub(super) json: bool,
    /// Search only part I of N; each match belongs to exactly one part
    #[arg(long, value_name = "I/N")]
    shard: Option<String>,
    /// Use this search method [default: the one estimated to be fastest]
    #[arg(long, value_name = "M", value_parser = PossibleValuesParser::new(ksum::find_methods()))]
    method: Option<String>,

    #[command(flatten)]
    read: ReadRequest,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

impl Find {
    pub(super) fn request(&self) -> FindRequest {
        FindRequest {
            target: self.target.clone(),
            at_most: self.at_most.clone(),
            at_least: self.at_least.clone(),
            k: self.sizes.clone(),
            tolerance: self.tolerance.clone(),
            coefficients: self.coefficients.clone(),
            all: self.all,
            count: self.count,
            nearest: self.nearest,
            any: self.any,
            distinct: self.distinct,
            reuse: self.reuse,
            limit: self.limit,
            by: self.by.clone(),
            quantity: self.quantity.clone(),
            one_per: self.one_per.clone(),
            also: self.also.clone(),
            method: self.method.clone(),
            shard: self.shard.clone(),
            seed: self.limits.seed,
            read: self.read.clone(),
        }
    }
}

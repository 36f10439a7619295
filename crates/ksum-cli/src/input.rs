//! The opening of input files, and `reconcile`'s form of the flags that say how to read them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::LazyLock;

use anyhow::{Context, Result};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use ksum::internal::{ListStyle, listed};
use ksum_request::read::ReadRequest;
use serde_json::{Map, Value};

/// What messages call this file.
pub(crate) fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

pub(crate) fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).with_context(|| format!("cannot read {}", path.display()))?))
}

/// Every flag of [`ReadRequest`] in its form for two files, as `Readings::from_pairs` takes them.
#[derive(Debug)]
pub(crate) struct PairedReadFlags(pub(crate) Map<String, Value>);

/// It is static because clap keeps the names of flags as `&'static str`.
static FLAGS_FOR_ONE_FILE: LazyLock<Command> =
    LazyLock::new(|| ReadRequest::augment_args(Command::new("read")));

fn paired(flag: &'static Arg) -> Arg {
    let help = flag.get_help().map(ToString::to_string).unwrap_or_default();
    let long = flag.get_long().expect("reading flags are long");
    let paired = Arg::new(flag.get_id()).long(long).help_heading("Reading the files");
    match flag.get_action() {
        ArgAction::SetTrue => paired
            .help(format!("{help}, in both files or in the one that is named"))
            .value_name("FILE")
            .value_parser(["both", "payments", "items"])
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("both"),
        ArgAction::Append => paired
            .help(format!("{help}. Start it with payments: or items: for only that file"))
            .value_names(flag.get_value_names().unwrap_or_default())
            .action(ArgAction::Append),
        _ => {
            let words = flag.get_possible_values();
            let words = listed(words.iter().map(|word| word.get_name()), ListStyle::Whole);
            paired
                .help(if words.is_empty() { help } else { format!("{help} [possible values: {words}]") })
                .value_name("A=B")
                .allow_hyphen_values(flag.is_allow_hyphen_values_set())
        }
    }
}

impl Args for PairedReadFlags {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS_FOR_ONE_FILE.get_arguments().map(paired))
    }

    fn augment_args_for_update(command: Command) -> Command {
        PairedReadFlags::augment_args(command)
    }
}

impl FromArgMatches for PairedReadFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Map::new();
        for flag in FLAGS_FOR_ONE_FILE.get_arguments() {
            let name = flag.get_id().as_str();
            let Some(texts) = matches.get_many::<String>(name) else { continue };
            let mut texts: Vec<String> = texts.cloned().collect();
            let is_list = matches!(flag.get_action(), ArgAction::Append);
            options.insert(name.into(), if is_list { texts.into() } else { texts.pop().into() });
        }
        Ok(PairedReadFlags(options))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(PairedReadFlags::from_arg_matches(matches)?.0);
        Ok(())
    }
}

//! Options, which C gives as `name=value` strings so that new ones need no new functions.

use std::borrow::Cow;

use fks::frontend::{Argument, OptionTable, Quoted, Refusal};
use fks::{BuildOptions, InputFiles};

use crate::arguments::to_path;
use crate::failure::{Failure, Result};
use crate::spelling::in_c_terms;
use crate::status::FKS_ERROR_OPTION;

pub(crate) fn build_options(texts: &[&[u8]]) -> Result<BuildOptions> {
    parse(texts, "fks_builder_new", "")
}

/// The files at `paths`, with the options for reading them.
pub(crate) fn input_files(paths: &[&[u8]], texts: &[&[u8]]) -> Result<InputFiles> {
    // Removal lists are inputs, which the library's table of options does not have.
    const REMOVE: &[u8] = b"remove=";
    let (removals, texts): (Vec<&[u8]>, Vec<_>) =
        texts.iter().partition(|text| text.starts_with(REMOVE));
    let options = parse(&texts, "fks_builder_add_files", ", remove")?;
    let inputs = paths.iter().map(|path| to_path(path)).collect::<Result<Vec<_>>>()?;
    let removals = removals.iter().map(|text| to_path(&text[REMOVE.len()..]));
    Ok(InputFiles::new(inputs).remove(removals.collect::<Result<Vec<_>>>()?).options(options))
}

/// `function` takes the options of the table `T`, and `other_names` too.
fn parse<T: OptionTable>(texts: &[&[u8]], function: &str, other_names: &str) -> Result<T> {
    let given = texts.iter().copied().map(split).collect::<Result<Vec<_>>>()?;
    T::parse(&given).map_err(|(index, refusal)| {
        let reason = match refusal {
            Refusal::Unknown => {
                let names: Vec<_> = T::ROWS.iter().map(|row| row.0).collect();
                format!("{function} takes only {}{other_names}", names.join(", "))
            }
            Refusal::WrongType(expected) => format!("expected {expected}"),
            Refusal::Invalid(reason) => in_c_terms(&reason),
        };
        refuse(texts[index], &reason)
    })
}

fn split(text: &[u8]) -> Result<(Cow<'_, str>, Argument)> {
    let Some(at) = text.iter().position(|&byte| byte == b'=') else {
        return Err(refuse(text, "expected a name, `=` and a value, such as \"ids=true\""));
    };
    Ok((String::from_utf8_lossy(&text[..at]), Argument::Untyped(text[at + 1..].into())))
}

fn refuse(option: &[u8], reason: &str) -> Failure {
    Failure::new(FKS_ERROR_OPTION, format!("option {}: {reason}", Quoted(option)))
}

//! The error of parsing an option's value from text.

/// Text that is no [`Format`](crate::input::Format), [`Column`](crate::input::Column) or
/// [`Encoding`](crate::input::Encoding).
///
/// ```
/// assert!("xml".parse::<fks::input::Format>().unwrap_err().to_string().contains("csv"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {expected}")]
pub struct ParseOptionError {
    expected: &'static str,
}

impl ParseOptionError {
    pub(crate) fn expected(expected: &'static str) -> Self {
        Self { expected }
    }
}

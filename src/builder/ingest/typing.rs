//! Keeps the values of a build to one type.
//!
//! The type comes from the options, from a dictionary among the inputs, or from the first value
//! that has one. Every other value is converted to it without loss, or refused.

use crate::builder::api::options::BuildOptions;
use crate::value::kind::{Flavor, Kind, Number};
use crate::value::{DataType, ValueForm};

/// What has to be done to each value of one form.
#[derive(Clone, Debug, Default)]
pub(crate) enum Conversion {
    #[default]
    Keep,
    /// It is stored as it is, if it fits.
    Check,
    Parse,
    /// It is an integer of this type.
    Widen(DataType),
    From(#[cfg_attr(not(feature = "input"), allow(dead_code))] DataType),
    /// No such value can join the others, for this reason.
    Refuse(String),
}

/// How firmly a type is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Basis {
    Inferred,
    Declared,
    Option,
}

#[derive(Debug, Default)]
pub(crate) struct Typing {
    current: Option<(DataType, Basis)>,
    /// Whether a value without a type has been taken.
    has_untyped: bool,
    has_negative: bool,
    /// Whether an integer was 2⁶³ or more.
    has_huge: bool,
}

impl Typing {
    pub(crate) fn new(options: &BuildOptions) -> Self {
        let basis = if options.fixed.value_type { Basis::Option } else { Basis::Declared };
        Self { current: options.value_type.clone().map(|it| (it, basis)), ..Self::default() }
    }

    pub(crate) fn data_type(&self) -> Option<&DataType> {
        self.current.as_ref().map(|current| &current.0)
    }

    /// Whether the type came from the options, or else from an input.
    pub(crate) fn is_asked_for(&self) -> bool {
        matches!(self.current, Some((_, Basis::Option)))
    }

    /// Decides what becomes of values of this form, which may settle or widen the type.
    /// `is_first` says that no entry has been accepted yet.
    #[inline]
    pub(crate) fn plan(&mut self, form: ValueForm<'_>, is_first: bool) -> Conversion {
        if is_first {
            // What a refused entry has shown does not count.
            self.current.take_if(|current| current.1 == Basis::Inferred);
            self.has_untyped = false;
        }
        match (form, &self.current) {
            (ValueForm::Literal, None) => Conversion::Refuse("its type is unknown".into()),
            (ValueForm::Literal, _) => Conversion::Parse,
            (ValueForm::Bytes | ValueForm::Text, None) => {
                self.has_untyped = true;
                Conversion::Keep
            }
            (ValueForm::Bytes | ValueForm::Text, _) => self.plan_untyped(form),
            (ValueForm::Inferred(theirs), _) => self.plan_typed(theirs, Basis::Inferred),
            (ValueForm::Declared(theirs), _) => self.plan_typed(theirs, Basis::Declared),
        }
    }

    fn plan_untyped(&mut self, form: ValueForm<'_>) -> Conversion {
        let Some((ours, basis)) = &self.current else { return Conversion::Keep };
        match (&ours.kind, basis, form) {
            (Kind::Array { .. }, Basis::Inferred, _) => self.drop_type(),
            (Kind::Bytes(Flavor::Plain), ..) => Conversion::Keep,
            (Kind::Array { .. }, _, ValueForm::Bytes) | (Kind::Text(_) | Kind::Bytes(_), ..) => {
                Conversion::Check
            }
            (_, Basis::Inferred, ValueForm::Bytes) => Conversion::Refuse("it is a string".into()),
            _ => Conversion::Parse,
        }
    }

    fn plan_typed(&mut self, theirs: &DataType, their_basis: Basis) -> Conversion {
        let is_bytes = matches!(theirs.kind, Kind::Array { .. } | Kind::Text(_) | Kind::Bytes(_));
        if self.current.is_none() && self.has_untyped {
            return match is_bytes {
                true => Conversion::Keep,
                false => Conversion::Refuse(format!("it is of type {theirs}")),
            };
        }
        let (ours, basis) =
            self.current.get_or_insert_with(|| (theirs.kind.clone().into(), their_basis));
        match (&mut ours.kind, &theirs.kind) {
            (Kind::Number(a), Kind::Number(b)) if a.is_integer() && b.is_integer() => {
                Conversion::Widen(theirs.clone())
            }
            (
                Kind::Array { element, rows, inner },
                Kind::Array { element: their_element, rows: their_rows, inner: their_inner },
            ) => {
                let is_open = *basis == Basis::Inferred && their_basis == Basis::Inferred;
                let has_other_shape = inner != their_inner;
                if element != their_element && *basis == Basis::Option {
                    Conversion::From(theirs.clone())
                } else if element != their_element
                    || has_other_shape && !is_open && !their_inner.is_empty()
                {
                    Conversion::Refuse(format!("it is of type {theirs}"))
                } else if !is_open {
                    Conversion::Check
                } else if has_other_shape {
                    self.drop_type()
                } else {
                    if matches!(rows, Flavor::Fixed(_)) && rows != their_rows {
                        *rows = Flavor::Plain;
                    }
                    Conversion::Keep
                }
            }
            (ours, theirs) if ours.includes(theirs) => Conversion::Keep,
            (_, Kind::Text(_)) => self.plan_untyped(ValueForm::Text),
            (_, Kind::Bytes(_)) | (Kind::Bytes(_), Kind::Array { .. }) => {
                self.plan_untyped(ValueForm::Bytes)
            }
            _ => Conversion::From(theirs.clone()),
        }
    }

    /// Prepares for values that may be text or the bytes of arrays, which nothing tells apart.
    pub(crate) fn allow_for_any_bytes(&mut self) {
        if let Some((DataType { kind: Kind::Array { .. }, .. }, Basis::Declared)) = self.current {
            self.drop_type();
        }
    }

    /// Arrays may be mixed with other bytes. No type then describes them all.
    fn drop_type(&mut self) -> Conversion {
        (self.current, self.has_untyped) = (None, true);
        Conversion::Keep
    }

    /// The form in which the build holds a value, or a clause that says why it does not fit.
    /// An integer has 8 bytes here, so that equal ones are equal whatever input they came from.
    pub(crate) fn convert<'a>(
        &mut self,
        conversion: &Conversion,
        value: &'a [u8],
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8], String> {
        buffer.clear();
        let integer = match (conversion, self.data_type()) {
            (Conversion::Refuse(reason), _) => return Err(reason.clone()),
            (Conversion::Keep, _) | (_, None) => return Ok(value),
            (Conversion::Check, Some(ours)) => return ours.check(value).map(|()| value),
            (Conversion::Widen(theirs), _) => theirs.integer(value).map_err(|it| it.to_string())?,
            (Conversion::Parse | Conversion::From(_), Some(ours)) => {
                match through_text(ours, conversion, value, buffer)? {
                    Some(integer) => integer,
                    None => return Ok(buffer),
                }
            }
        };
        self.admit(integer)?;
        buffer.extend((integer as u64).to_le_bytes());
        Ok(buffer)
    }

    /// Checks an integer's range. Unless the user chose one, 64 bits may be signed or unsigned.
    fn admit(&mut self, integer: i128) -> Result<(), String> {
        let Some((DataType { kind: Kind::Number(number), is_any_integer, .. }, basis)) =
            &mut self.current
        else {
            unreachable!("only a type of integers takes one");
        };
        if !number.range().contains(&integer) {
            let (other, is_ruled_out) = match integer < 0 {
                true => (Number::I64, self.has_huge),
                false => (Number::U64, self.has_negative),
            };
            let may_switch = number.width() == 8 && (*is_any_integer || *basis != Basis::Option);
            if !may_switch || !other.range().contains(&integer) {
                return Err(format!("{integer} is outside the range of {}", number.name()));
            } else if is_ruled_out {
                let rule = "64 bits cannot hold both negative numbers and those from 2^63 on";
                return Err(format!("it is {integer}, and {rule}"));
            }
            *number = other;
        }
        self.has_negative |= integer < 0;
        self.has_huge |= integer > i64::MAX.into();
        Ok(())
    }

    /// Leaves out of the type what the values of other builders' shards may contradict.
    #[cfg(feature = "mmap")]
    pub(crate) fn allow_for_other_shards(&mut self) {
        self.has_negative = true;
        if let Some((DataType { kind: Kind::Array { rows, .. }, .. }, Basis::Inferred)) =
            &mut self.current
        {
            *rows = Flavor::Plain;
        }
    }

    /// The type to record.
    pub(super) fn finish(self) -> Option<DataType> {
        let kind = self.current?.0.kind;
        let is_signed = matches!(kind, Kind::Number(number) if number.is_signed());
        Some(DataType { is_non_negative: is_signed && !self.has_negative, ..kind.into() })
    }
}

/// Puts the converted value into `out`, or returns it if it is an integer.
#[cfg(feature = "input")]
fn through_text(
    ours: &DataType,
    conversion: &Conversion,
    value: &[u8],
    out: &mut Vec<u8>,
) -> Result<Option<i128>, String> {
    let theirs = if let Conversion::From(theirs) = conversion { Some(theirs) } else { None };
    if matches!(ours.kind, Kind::Number(number) if number.is_integer()) {
        let text = theirs.map_or(Ok(value.into()), |theirs| theirs.to_text(value));
        let text = text.map_err(|error| error.to_string())?;
        let integer = str::from_utf8(text.trim_ascii())
            .ok()
            .and_then(|it| crate::value::parse::scaled(it, 0));
        let fault = || format!("{} is no integer", crate::error::quote::Quoted(&text));
        return integer.map(Some).ok_or_else(fault);
    }
    match theirs {
        Some(theirs) => ours.convert(theirs, value, out).map(|()| None),
        None => ours.parse(value, out).map(|()| None),
    }
}

#[cfg(not(feature = "input"))]
fn through_text(
    _: &DataType,
    _: &Conversion,
    _: &[u8],
    _: &mut Vec<u8>,
) -> Result<Option<i128>, String> {
    Err("converting it needs the `input` feature of the fks crate".into())
}

//! The library's types as Arrow's, and back. Only types that come back exactly are taken.

use std::sync::Arc;

use arrow_schema::{DataType, Field, TimeUnit};
use fks::frontend::Quoted;
use fks::frontend::values::{Flavor, Kind, Number, Unit};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

const UNITS: [(Unit, TimeUnit); 4] = [
    (Unit::Second, TimeUnit::Second),
    (Unit::Millisecond, TimeUnit::Millisecond),
    (Unit::Microsecond, TimeUnit::Microsecond),
    (Unit::Nanosecond, TimeUnit::Nanosecond),
];

pub(crate) fn arrow_type(kind: &Kind) -> DataType {
    use DataType::*;

    let arrow_unit = |unit: &Unit| UNITS[*unit as usize].1;
    let field = |name: &str, kind| Arc::new(Field::new(name, arrow_type(kind), true));
    match kind {
        Kind::Null => Null,
        Kind::Bool => Boolean,
        Kind::Number(number) => {
            [Int8, Int16, Int32, Int64, UInt8, UInt16, UInt32, UInt64, Float16, Float32, Float64]
                [*number as usize]
                .clone()
        }
        Kind::Text(Flavor::Large) | Kind::Json => LargeUtf8,
        Kind::Text(Flavor::View) => Utf8View,
        Kind::Text(_) => Utf8,
        Kind::Bytes(Flavor::Plain) => Binary,
        Kind::Bytes(Flavor::Large) => LargeBinary,
        Kind::Bytes(Flavor::View) => BinaryView,
        Kind::Bytes(Flavor::Fixed(len)) => FixedSizeBinary(*len as i32),
        Kind::Array { .. } => arrow_type(&as_lists(kind)),
        Kind::Date => Date32,
        Kind::Time(unit) if kind.width() == Some(4) => Time32(arrow_unit(unit)),
        Kind::Time(unit) => Time64(arrow_unit(unit)),
        Kind::Timestamp(unit, zone) => Timestamp(arrow_unit(unit), zone.as_deref().map(Into::into)),
        Kind::Duration(unit) => Duration(arrow_unit(unit)),
        &Kind::Decimal { precision, scale } => Decimal128(precision, scale as i8),
        Kind::List(item, Flavor::Fixed(len)) => FixedSizeList(field("item", item), *len as i32),
        Kind::List(item, Flavor::Large) => LargeList(field("item", item)),
        Kind::List(item, _) => List(field("item", item)),
        Kind::Row(columns) => {
            Struct(columns.iter().map(|(name, kind)| field(name, kind)).collect())
        }
    }
}

/// An array as the lists that Arrow has for it, and any other type as it is.
pub(super) fn as_lists(kind: &Kind) -> Kind {
    let Kind::Array { element, rows, inner } = kind else { return kind.clone() };
    let wrap = |item, &len| Kind::List(Box::new(item), Flavor::Fixed(len));
    Kind::List(inner.iter().rfold(Kind::Number(*element), wrap).into(), *rows)
}

/// The array that lists of numbers stand for, if all but the outermost have a fixed length.
pub(crate) fn as_array(lists: &Kind) -> Option<Kind> {
    let Kind::List(item, rows) = lists else { return None };
    let (mut item, mut inner) = (&**item, Vec::new());
    while let Kind::List(next, Flavor::Fixed(len @ 1..)) = item {
        inner.push(*len);
        item = next;
    }
    let &Kind::Number(element) = item else { return None };
    Some(Kind::Array { element, rows: *rows, inner })
}

/// The type of a column of values, or a `TypeError` that names what cannot be stored.
pub(crate) fn kind_of(field: &Field) -> PyResult<Kind> {
    let kind = kind_of_part(field, "the values")?;
    // A file could not read a type back that does not parse.
    kind.to_string().parse::<Kind>().map_err(|_| {
        PyTypeError::new_err(
            "the values' type has no columns, has two of one name, or is over 32 levels deep",
        )
    })
}

fn kind_of_part(field: &Field, role: &str) -> PyResult<Kind> {
    let refusal = |name: &dyn std::fmt::Display| {
        PyTypeError::new_err(format!(
            "the type {name} of {role} would not come back exactly; cast it, or leave it out"
        ))
    };
    if let Some(extension) = field.extension_type_name() {
        return Err(refusal(&Quoted(extension.as_bytes())));
    }
    let our_unit = |unit| UNITS.iter().find(|pair| pair.1 == unit).map_or(Unit::Second, |it| it.0);
    let list = |item, flavor| kind_of_part(item, role).map(|item| Kind::List(item.into(), flavor));
    let kind = match field.data_type() {
        DataType::List(item) => return list(item, Flavor::Plain),
        DataType::LargeList(item) => return list(item, Flavor::Large),
        &DataType::FixedSizeList(ref item, len) => return list(item, Flavor::Fixed(len as u32)),
        DataType::Struct(columns) => {
            let column = |field: &Arc<Field>| {
                let role = format!("the column {}", Quoted(field.name().as_bytes()));
                Ok((field.name().clone(), kind_of_part(field, &role)?))
            };
            return columns.iter().map(column).collect::<PyResult<_>>().map(Kind::Row);
        }
        &DataType::FixedSizeBinary(len) => Some(Kind::Bytes(Flavor::Fixed(len as u32))),
        &(DataType::Time32(unit) | DataType::Time64(unit)) => Some(Kind::Time(our_unit(unit))),
        &DataType::Duration(unit) => Some(Kind::Duration(our_unit(unit))),
        DataType::Timestamp(unit, zone) => {
            Some(Kind::Timestamp(our_unit(*unit), zone.as_deref().map(Into::into)))
        }
        &DataType::Decimal128(precision, scale) => (0..=precision as i8)
            .contains(&scale)
            .then_some(Kind::Decimal { precision, scale: scale as u8 }),
        plain => {
            let flavors = [Flavor::Plain, Flavor::Large, Flavor::View];
            let strings = flavors.map(Kind::Text).into_iter().chain(flavors.map(Kind::Bytes));
            let others = [Kind::Null, Kind::Bool, Kind::Date].into_iter();
            let mut all = others.chain(strings).chain(Number::ALL.map(Kind::Number));
            all.find(|kind| arrow_type(kind) == *plain)
        }
    };
    // Files have little-endian numbers, and these columns are copied as they are.
    kind.filter(|_| cfg!(target_endian = "little")).ok_or_else(|| refusal(field.data_type()))
}

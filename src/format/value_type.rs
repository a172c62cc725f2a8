//! The names that files record for the types of their values.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

/// A type whose name a [`TypedBuilder`](crate::TypedBuilder) records, and a
/// [`TypedReader`](crate::TypedReader) demands.
///
/// Rust's own names for types change with the compiler and with the module that a type is
/// in, so they cannot serve. Choose a name that is yours, and change it whenever the fields
/// change: values are stored without their fields' names.
///
/// ```
/// struct Price {
///     cents: u32,
/// }
///
/// impl fks::ValueType for Price {
///     fn type_name() -> String {
///         "shop.Price.v1".into()
///     }
/// }
///
/// use fks::ValueType;
/// assert_eq!(<Vec<(String, Price)>>::type_name(), "list<(string, shop.Price.v1)>");
/// ```
pub trait ValueType {
    /// The name, which must not be empty.
    fn type_name() -> String;
}

/// Types that are encoded alike have the same name, so that one can be read as another.
macro_rules! names {
    ($([$($generics:tt)*] $type:ty => $name:literal $(, $part:expr)*;)*) => {$(
        impl<$($generics)*> ValueType for $type {
            fn type_name() -> String {
                format!($name $(, $part)*)
            }
        }
    )*};
}

names! {
    [] u8 => "u8"; [] u16 => "u16"; [] u32 => "u32"; [] u64 => "u64"; [] u128 => "u128";
    [] i8 => "i8"; [] i16 => "i16"; [] i32 => "i32"; [] i64 => "i64"; [] i128 => "i128";
    [] usize => "u64"; [] isize => "i64"; [] f32 => "f32"; [] f64 => "f64";
    [] bool => "bool"; [] char => "char"; [] () => "()"; [] String => "string"; [] str => "string";
    [T: ValueType + ?Sized] &T => "{}", T::type_name();
    [T: ValueType + ?Sized] Box<T> => "{}", T::type_name();
    [T: ValueType] Option<T> => "option<{}>", T::type_name();
    [T: ValueType, const N: usize] [T; N] => "[{}; {}]", T::type_name(), N;
    [T: ValueType] [T] => "list<{}>", T::type_name();
    [T: ValueType] Vec<T> => "list<{}>", T::type_name();
    [T: ValueType] VecDeque<T> => "list<{}>", T::type_name();
    [T: ValueType] BTreeSet<T> => "set<{}>", T::type_name();
    [T: ValueType, S] HashSet<T, S> => "set<{}>", T::type_name();
    [K: ValueType, V: ValueType] BTreeMap<K, V> => "map<{}, {}>", K::type_name(), V::type_name();
    [K: ValueType, V: ValueType, S] HashMap<K, V, S> => "map<{}, {}>", K::type_name(), V::type_name();
}

macro_rules! tuple_names {
    ($(($($part:ident)*))*) => {$(
        impl<$($part: ValueType),*> ValueType for ($($part,)*) {
            fn type_name() -> String {
                format!("({})", [$($part::type_name()),*].join(", "))
            }
        }
    )*};
}

tuple_names! { (A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E F) (A B C D E F G) (A B C D E F G H) }

//! TOML values that know where they stand, so that each refusal can point at one.

use std::fmt::Display;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::content::input::Place;
use crate::content::{InputError, spelling};

pub(super) type Result<T> = std::result::Result<T, InputError>;

pub(super) fn parse(text: &str) -> Result<Spanned<DeValue<'_>>> {
    let refuse = |error: toml::de::Error| {
        InputError::at(
            Place::of(text, error.span().map_or(0, |it| it.start)),
            format!("broken TOML: {}", error.message()),
        )
    };
    Ok(Spanned::new(0..0, DeValue::Table(DeTable::parse(text).map_err(refuse)?.into_inner())))
}

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    text: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub(super) value: Value<'a>,
    table: &'a DeTable<'a>,
}

impl<'a> Value<'a> {
    pub(super) fn new(text: &'a str, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { text, value }
    }

    pub(super) fn offset(self) -> usize {
        self.value.span().start
    }

    /// The value as it is written, quotes and all.
    pub(super) fn source(self) -> &'a str {
        &self.text[self.value.span()]
    }

    pub(super) fn place(self) -> Place {
        Place::of(self.text, self.offset())
    }

    pub(super) fn error(self, cause: impl Display) -> InputError {
        InputError::at(self.place(), cause)
    }

    fn expected(self, what: &str) -> InputError {
        self.error(format!("expected {what}, found {}", self.value.get_ref().type_str()))
    }

    pub(super) fn string(self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.expected("a string"))
    }

    pub(super) fn owned_string(self) -> Result<String> {
        self.string().map(str::to_owned)
    }

    pub(super) fn integer(self) -> Result<i32> {
        let integer =
            self.value.get_ref().as_integer().ok_or_else(|| self.expected("an integer"))?;
        i32::from_str_radix(integer.as_str(), integer.radix())
            .map_err(|_| self.error("the number does not fit in 32 bits"))
    }

    /// A string that must be one of `known`, which are called `what`.
    pub(super) fn one_of(self, what: &str, known: &[&str]) -> Result<&'a str> {
        let word = self.string()?;
        if known.contains(&word) {
            return Ok(word);
        }
        Err(self.error(format!("unknown {what} {word:?}{}", spelling::hint(word, known))))
    }

    pub(super) fn list<T>(self, item: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        let array = self.value.get_ref().as_array().ok_or_else(|| self.expected("an array"))?;
        array.iter().map(|value| Self { value, ..self }).map(item).collect()
    }

    pub(super) fn table(self) -> Result<Table<'a>> {
        Ok(Table {
            value: self,
            table: self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?,
        })
    }
}

impl<'a> Table<'a> {
    pub(super) fn entries(self) -> impl Iterator<Item = (&'a str, Value<'a>)> {
        self.table.iter().map(move |(key, value)| (&**key.get_ref(), Value { value, ..self.value }))
    }

    /// Refuses any key but the `known`.
    pub(super) fn only(self, known: &[&str]) -> Result<Self> {
        let Some(key) = self.table.keys().find(|key| !known.contains(&&**key.get_ref())) else {
            return Ok(self);
        };
        let cause =
            format!("unknown key {:?}{}", key.get_ref(), spelling::hint(key.get_ref(), known));
        Err(InputError::at(Place::of(self.value.text, key.span().start), cause))
    }

    pub(super) fn get(self, key: &str) -> Option<Value<'a>> {
        self.table.get(key).map(|value| Value { value, ..self.value })
    }

    pub(super) fn required(self, key: &str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| self.value.error(format!("the key {key:?} is missing")))
    }

    pub(super) fn optional<T>(
        self,
        key: &str,
        read: impl FnOnce(Value<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }
}

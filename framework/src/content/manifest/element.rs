//! Typed access to an element's `android:` attributes.

use std::fmt::Display;
use std::str::FromStr;

use roxmltree::Node;

use crate::content::input::Place;
use crate::content::{InputError, spelling};

const ANDROID: &str = "http://schemas.android.com/apk/res/android";
const TOOLS: &str = "http://schemas.android.com/tools";
pub(super) const APPLICATION_ID: &str = "${applicationId}";

pub(super) type Result<T> = std::result::Result<T, InputError>;

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: Node<'a, 'a>,
    package: &'a str,
}

impl<'a> Element<'a> {
    pub(super) fn new(node: Node<'a, 'a>, package: &'a str) -> Self {
        Self { node, package }
    }

    pub(super) fn tag(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub(super) fn place(self) -> Place {
        Place::of(self.node.document().input_text(), self.node.range().start)
    }

    /// The child elements, less those that only tell Gradle's merger to remove something.
    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        let is_kept =
            |node: &Node| !matches!(node.attribute((TOOLS, "node")), Some("remove" | "removeAll"));
        self.node
            .children()
            .filter(Node::is_element)
            .filter(is_kept)
            .map(move |node| Self { node, ..self })
    }

    pub(super) fn children_named(self, tag: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.tag() == tag)
    }

    pub(super) fn error(self, cause: impl Display) -> InputError {
        InputError::at(self.place(), cause)
    }

    /// A fault in an attribute that is present.
    pub(super) fn attribute_error(self, name: &str, cause: impl Display) -> InputError {
        let range =
            self.node.attribute_node((ANDROID, name)).map_or(self.node.range(), |it| it.range());
        InputError::at(
            Place::of(self.node.document().input_text(), range.start),
            format!("android:{name}: {cause}"),
        )
    }

    /// The attribute as written, which may be a reference such as `@string/title`.
    pub(super) fn text(self, name: &str) -> Option<String> {
        self.node
            .attribute((ANDROID, name))
            .map(|value| value.replace(APPLICATION_ID, self.package))
    }

    /// The attribute, unless it is a reference or a placeholder, which only a build could look up.
    pub(super) fn literal(self, name: &str) -> Option<String> {
        let is_placeholder = |value: &str| value.starts_with("${") && value.ends_with('}');
        self.text(name).filter(|value| !value.starts_with(['@', '?']) && !is_placeholder(value))
    }

    pub(super) fn required(self, name: &str) -> Result<String> {
        let tag = self.tag();
        match self.text(name) {
            Some(value) if value.is_empty() => Err(self.attribute_error(name, "it is empty")),
            Some(value) => Ok(value),
            None if self.node.attributes().any(|it| it.name() == name) => Err(self.error(format!(
                "<{tag}> has no android:{name}: its {name:?} is not in the namespace {ANDROID}"
            ))),
            None => Err(self.error(format!("<{tag}> has no android:{name}"))),
        }
    }

    /// Converts a literal attribute, and blames it for a failure.
    pub(super) fn convert<T>(
        self,
        name: &str,
        convert: impl FnOnce(&str) -> std::result::Result<T, String>,
    ) -> Result<Option<T>> {
        self.literal(name)
            .map(|value| convert(&value).map_err(|cause| self.attribute_error(name, cause)))
            .transpose()
    }

    pub(super) fn boolean(self, name: &str) -> Result<Option<bool>> {
        self.convert(name, |value| match value.trim() {
            "true" | "True" | "TRUE" => Ok(true),
            "false" | "False" | "FALSE" => Ok(false),
            _ => Err(format!("{value:?} is neither \"true\" nor \"false\"")),
        })
    }

    pub(super) fn number<T: FromStr>(self, name: &str) -> Result<Option<T>> {
        self.convert(name, |value| {
            value.trim().parse().map_err(|_| format!("{value:?} is not a whole number in range"))
        })
    }

    pub(super) fn choice<T: Copy>(self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        self.convert(name, |value| choose(value, choices))
    }

    /// The words of an attribute such as `orientation|screenSize`.
    pub(super) fn choices<T: Copy>(self, name: &str, choices: &[(&str, T)]) -> Result<Vec<T>> {
        let words = |value: &str| {
            value
                .split('|')
                .filter(|word| !word.trim().is_empty())
                .map(|word| choose(word, choices))
                .collect()
        };
        Ok(self.convert(name, words)?.unwrap_or_default())
    }
}

fn choose<T: Copy>(word: &str, choices: &[(&str, T)]) -> std::result::Result<T, String> {
    let found = choices.iter().find(|(name, _)| *name == word.trim()).map(|&(_, value)| value);
    found.ok_or_else(|| {
        format!(
            "unknown value {word:?}{}",
            spelling::hint(word, choices.iter().map(|(name, _)| name))
        )
    })
}

//! An activity's window, which draws nothing.

use crate::content::ActivityInfo;

/// An activity's window. Nothing is rendered: it has only a title, a theme and a visibility.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Window {
    title: String,
    theme: Option<String>,
    presence: Presence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Presence {
    NotAdded,
    Visible,
    Hidden,
}

impl Window {
    pub(super) fn new(info: &ActivityInfo) -> Self {
        let title = info.label.as_deref().unwrap_or(info.class_name()).to_owned();
        Self { title, theme: info.theme.clone(), presence: Presence::NotAdded }
    }

    /// The title. At first it is the manifest's label, or else the activity's class name.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Changes the title.
    pub fn set_title(&mut self, title: impl Into<String>) {
        self.title = title.into();
    }

    /// The theme, as an unresolved reference. At first it is the manifest's.
    pub fn theme(&self) -> Option<&str> {
        self.theme.as_deref()
    }

    /// Changes the theme. As on Android, only the manifest's decides whether the activity is translucent.
    pub fn set_theme(&mut self, theme: impl Into<String>) {
        self.theme = Some(theme.into());
    }

    /// Whether the window is on the screen: from after the first `on_resume`, or a later
    /// `on_start`, until after `on_stop`.
    pub fn is_visible(&self) -> bool {
        self.presence == Presence::Visible
    }

    pub(super) fn add(&mut self) {
        self.presence = Presence::Visible;
    }

    pub(super) fn update_visibility(&mut self, show: bool) {
        if self.presence != Presence::NotAdded {
            self.presence = if show { Presence::Visible } else { Presence::Hidden };
        }
    }
}

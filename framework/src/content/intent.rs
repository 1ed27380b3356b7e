use std::collections::BTreeSet;
use std::fmt;

use bitflags::bitflags;

use super::{Bundle, ComponentName, InputError, Uri, spelling};

/// A request to start something: either a named component, or whichever one has a matching filter.
///
/// ```
/// use binderkit_framework::content::{Intent, IntentFlags};
///
/// let intent = Intent::new().with_action(Intent::ACTION_VIEW).with_data("notes://local/7").with_flags(IntentFlags::NEW_TASK);
/// assert_eq!(intent.to_string(), "Intent { act=android.intent.action.VIEW dat=notes://local/7 flg=0x10000000 }");
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Intent {
    /// What to do, such as [`Intent::ACTION_VIEW`].
    pub action: Option<String>,
    /// Categories that the target's filter must all have.
    pub categories: BTreeSet<String>,
    /// What to do it to.
    pub data: Option<Uri>,
    /// The MIME type of the data.
    pub mime_type: Option<String>,
    /// The only package whose filters are searched.
    pub package: Option<String>,
    /// The target. With it, no filter is consulted.
    pub component: Option<ComponentName>,
    /// How the target joins a task.
    pub flags: IntentFlags,
    /// Whatever else the target should know.
    pub extras: Bundle,
}

bitflags! {
    /// Android's `Intent.FLAG_ACTIVITY_` constants. Other bits are carried along untouched.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct IntentFlags: u32 {
        /// Finish the activity as soon as the user leaves it.
        const NO_HISTORY = 0x4000_0000;
        /// If the activity is already on top, deliver the intent to it.
        const SINGLE_TOP = 0x2000_0000;
        /// Use the task with the activity's affinity, and make one if there is none.
        const NEW_TASK = 0x1000_0000;
        /// With `NEW_TASK` or `NEW_DOCUMENT`, always make a task.
        const MULTIPLE_TASK = 0x0800_0000;
        /// If the activity is in the task, finish everything above it.
        const CLEAR_TOP = 0x0400_0000;
        /// The new activity answers whoever is waiting for the caller's result.
        const FORWARD_RESULT = 0x0200_0000;
        /// The caller is about to finish, and does not count as the top.
        const PREVIOUS_IS_TOP = 0x0100_0000;
        /// Keep the task out of the recent tasks.
        const EXCLUDE_FROM_RECENTS = 0x0080_0000;
        /// Set by the system when the start brought an existing task to the front.
        const BROUGHT_TO_FRONT = 0x0040_0000;
        /// Apply `clearTaskOnLaunch`, `finishOnTaskLaunch` and reparenting, as a launcher asks.
        const RESET_TASK_IF_NEEDED = 0x0020_0000;
        /// Set by the system when the start came from the recent tasks.
        const LAUNCHED_FROM_HISTORY = 0x0010_0000;
        /// Use a task of its own for this component and data.
        const NEW_DOCUMENT = 0x0008_0000;
        /// Do not call `onUserLeaveHint` on the activity that is paused.
        const NO_USER_ACTION = 0x0004_0000;
        /// If the activity is in the task, move it to the top.
        const REORDER_TO_FRONT = 0x0002_0000;
        /// Show no transition.
        const NO_ANIMATION = 0x0001_0000;
        /// With `NEW_TASK`, empty the task first.
        const CLEAR_TASK = 0x0000_8000;
        /// With `NEW_TASK`, put the task just above home.
        const TASK_ON_HOME = 0x0000_4000;

        const _ = !0;
    }
}

impl IntentFlags {
    /// The flag of that name, with or without Android's prefix `FLAG_ACTIVITY_`.
    #[doc(hidden)]
    pub fn named(name: &str) -> Result<Self, InputError> {
        let name = name.strip_prefix("FLAG_ACTIVITY_").unwrap_or(name);
        let known = Self::all().iter_names().map(|(name, _)| name);
        Self::from_name(name).ok_or_else(|| {
            InputError::new(format!("unknown flag {name:?}{}", spelling::hint(name, known)))
        })
    }
}

impl Intent {
    /// Start at an app's entry point.
    pub const ACTION_MAIN: &str = "android.intent.action.MAIN";
    /// Show the data.
    pub const ACTION_VIEW: &str = "android.intent.action.VIEW";
    /// Hand the data to someone else.
    pub const ACTION_SEND: &str = "android.intent.action.SEND";
    /// A filter needs this category to receive implicit starts.
    pub const CATEGORY_DEFAULT: &str = "android.intent.category.DEFAULT";
    /// The activity has an icon in the launcher.
    pub const CATEGORY_LAUNCHER: &str = "android.intent.category.LAUNCHER";
    /// The activity is a home screen.
    pub const CATEGORY_HOME: &str = "android.intent.category.HOME";

    /// An intent with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// An intent that holds only its target.
    pub fn explicit(component: ComponentName) -> Self {
        Self::new().with_component(component)
    }

    /// What a launcher sends when the icon of `component` is tapped.
    pub fn launcher(component: ComponentName) -> Self {
        Self::explicit(component)
            .with_action(Self::ACTION_MAIN)
            .with_category(Self::CATEGORY_LAUNCHER)
            .with_flags(IntentFlags::NEW_TASK | IntentFlags::RESET_TASK_IF_NEEDED)
    }

    /// Sets the action.
    #[must_use]
    pub fn with_action(self, action: impl Into<String>) -> Self {
        Self { action: Some(action.into()), ..self }
    }

    /// Adds a category.
    #[must_use]
    pub fn with_category(mut self, category: impl Into<String>) -> Self {
        self.categories.insert(category.into());
        self
    }

    /// Sets the data. Unlike Java's `setData`, it leaves the type alone.
    #[must_use]
    pub fn with_data(self, data: impl Into<Uri>) -> Self {
        Self { data: Some(data.into()), ..self }
    }

    /// Sets the MIME type. Unlike Java's `setType`, it leaves the data alone.
    #[must_use]
    pub fn with_type(self, mime_type: impl Into<String>) -> Self {
        Self { mime_type: Some(mime_type.into()), ..self }
    }

    /// Limits resolution to one package.
    #[must_use]
    pub fn with_package(self, package: impl Into<String>) -> Self {
        Self { package: Some(package.into()), ..self }
    }

    /// Sets the target.
    #[must_use]
    pub fn with_component(self, component: ComponentName) -> Self {
        Self { component: Some(component), ..self }
    }

    /// Adds flags.
    #[must_use]
    pub fn with_flags(self, flags: IntentFlags) -> Self {
        Self { flags: self.flags | flags, ..self }
    }

    /// Replaces the extras.
    #[must_use]
    pub fn with_extras(self, extras: Bundle) -> Self {
        Self { extras, ..self }
    }

    /// The scheme of the data.
    pub fn scheme(&self) -> Option<&str> {
        self.data.as_ref()?.scheme()
    }

    /// Whether the two ask for the same thing: everything but flags and extras is equal.
    pub fn filter_equals(&self, other: &Self) -> bool {
        self.action == other.action
            && self.data == other.data
            && self.mime_type == other.mime_type
            && self.component == other.component
            && self.categories == other.categories
            && (self.package == other.package
                || (self.package_is_implied() && other.package_is_implied()))
    }

    /// The intent in few words, for the title of a step.
    pub(crate) fn summary(&self) -> String {
        let component = self.component.as_ref().map(ComponentName::to_string);
        let texts =
            [&component, &self.package, &self.action].into_iter().flatten().chain(&self.categories);
        let data = self.data.as_ref().map(Uri::as_str).into_iter().chain(self.mime_type.as_deref());
        let flags = self.flags.iter_names().map(|(name, _)| name);
        Vec::from_iter(texts.map(String::as_str).chain(data).chain(flags)).join(" ")
    }

    fn package_is_implied(&self) -> bool {
        self.component
            .as_ref()
            .is_some_and(|it| self.package.as_deref().is_none_or(|package| package == it.package()))
    }
}

/// As Android logs an intent.
impl fmt::Display for Intent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let categories: Vec<&str> = self.categories.iter().map(String::as_str).collect();
        let parts = [
            self.action.as_ref().map(|action| format!("act={action}")),
            (!categories.is_empty()).then(|| format!("cat=[{}]", categories.join(","))),
            self.data.as_ref().map(|data| format!("dat={data}")),
            self.mime_type.as_ref().map(|mime_type| format!("typ={mime_type}")),
            (!self.flags.is_empty()).then(|| format!("flg={:#x}", self.flags.bits())),
            self.package.as_ref().map(|package| format!("pkg={package}")),
            self.component.as_ref().map(|component| format!("cmp={component}")),
            (!self.extras.is_empty()).then(|| "(has extras)".to_owned()),
        ];
        f.write_str("Intent {")?;
        parts.iter().flatten().try_for_each(|part| write!(f, " {part}"))?;
        f.write_str(" }")
    }
}

//! One activity's answer to another.

use crate::content::Intent;

/// What an activity hands back to the one that started it.
///
/// ```
/// use binderkit_framework::app::ActivityResult;
/// use binderkit_framework::content::Intent;
///
/// let picked = ActivityResult::OK.with_data(Intent::new().with_data("content://photos/7"));
/// assert!(picked.is_ok());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ActivityResult {
    /// -1 for success, 0 for cancelled, and above 0 the app's own.
    pub code: i32,
    /// Whatever else there is to say.
    pub data: Option<Intent>,
}

impl ActivityResult {
    /// Success.
    pub const OK: Self = Self::new(-1);
    /// What an activity that sets no result hands back.
    pub const CANCELED: Self = Self::new(0);

    /// A result with any code, and no data.
    pub const fn new(code: i32) -> Self {
        Self { code, data: None }
    }

    /// The same code, with data.
    #[must_use]
    pub fn with_data(self, data: Intent) -> Self {
        Self { data: Some(data), ..self }
    }

    /// Whether the code is that of [`OK`](Self::OK).
    pub fn is_ok(&self) -> bool {
        self.code == Self::OK.code
    }
}

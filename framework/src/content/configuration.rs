use bitflags::bitflags;

/// The state of the device that an activity is laid out for. The default is a phone in portrait.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Configuration {
    /// Which way up the screen is.
    pub orientation: Orientation,
    /// The screen's width in density-independent pixels.
    pub screen_width_dp: u32,
    /// The screen's height in density-independent pixels.
    pub screen_height_dp: u32,
}

/// Which way up the screen is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Orientation {
    /// Taller than wide.
    #[default]
    Portrait,
    /// Wider than tall.
    Landscape,
}

bitflags! {
    /// The ways in which two configurations can differ, as named in `android:configChanges`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct ConfigChanges: u32 {
        /// The SIM's country.
        const MCC = 0x1;
        /// The SIM's network.
        const MNC = 0x2;
        /// The language.
        const LOCALE = 0x4;
        /// The kind of touchscreen.
        const TOUCHSCREEN = 0x8;
        /// The kind of keyboard.
        const KEYBOARD = 0x10;
        /// Whether the keyboard can be reached.
        const KEYBOARD_HIDDEN = 0x20;
        /// The kind of navigation device.
        const NAVIGATION = 0x40;
        /// Portrait or landscape.
        const ORIENTATION = 0x80;
        /// The screen's size class.
        const SCREEN_LAYOUT = 0x100;
        /// Night mode, or a dock.
        const UI_MODE = 0x200;
        /// The screen's width or height.
        const SCREEN_SIZE = 0x400;
        /// The shorter of the screen's sides.
        const SMALLEST_SCREEN_SIZE = 0x800;
        /// Pixels per inch.
        const DENSITY = 0x1000;
        /// Left to right, or right to left.
        const LAYOUT_DIRECTION = 0x2000;
        /// The colour gamut or dynamic range.
        const COLOR_MODE = 0x4000;
        /// The size of text.
        const FONT_SCALE = 0x4000_0000;
    }
}

impl Default for Configuration {
    fn default() -> Self {
        Self { orientation: Orientation::Portrait, screen_width_dp: 411, screen_height_dp: 731 }
    }
}

impl Configuration {
    /// The same device after a quarter turn.
    #[must_use]
    pub fn rotated(&self) -> Self {
        let orientation = match self.orientation {
            Orientation::Portrait => Orientation::Landscape,
            Orientation::Landscape => Orientation::Portrait,
        };
        Self {
            orientation,
            screen_width_dp: self.screen_height_dp,
            screen_height_dp: self.screen_width_dp,
        }
    }

    /// What differs between the two.
    ///
    /// ```
    /// use binderkit_framework::content::{ConfigChanges, Configuration};
    ///
    /// let portrait = Configuration::default();
    /// assert_eq!(portrait.diff(&portrait.rotated()), ConfigChanges::ORIENTATION | ConfigChanges::SCREEN_SIZE);
    /// ```
    pub fn diff(&self, other: &Self) -> ConfigChanges {
        let size = |it: &Self| (it.screen_width_dp, it.screen_height_dp);
        let smallest = |it: &Self| it.screen_width_dp.min(it.screen_height_dp);
        let mut changes = ConfigChanges::empty();
        changes.set(ConfigChanges::ORIENTATION, self.orientation != other.orientation);
        changes.set(ConfigChanges::SCREEN_SIZE, size(self) != size(other));
        changes.set(ConfigChanges::SMALLEST_SCREEN_SIZE, smallest(self) != smallest(other));
        changes
    }
}

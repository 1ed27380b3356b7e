//! Each type here travels as a generated parcelable of its fields. This file only converts.

use std::sync::Arc;

use binderkit::{Error, ErrorKind, Parcel, Parcelable, Reader, Result};

use super::{
    ActivityFlags, ActivityInfo, ApplicationInfo, ConfigChanges, Configuration, DocumentLaunchMode,
    Intent, IntentFlags, LaunchMode, Orientation, PersistableMode, Uid, Uri,
};
use crate::bindings::{
    ActivityInfoFields, ApplicationInfoFields, ConfigurationFields, IntentFields,
};

/// The values of an enum, each at the index that stands for it on the wire.
struct Codes<T: 'static>(&'static [T]);

const ORIENTATIONS: Codes<Orientation> = Codes(&[Orientation::Portrait, Orientation::Landscape]);
const FIXED_ORIENTATIONS: Codes<Option<Orientation>> =
    Codes(&[None, Some(Orientation::Portrait), Some(Orientation::Landscape)]);
const LAUNCH_MODES: Codes<LaunchMode> = Codes(&[
    LaunchMode::Standard,
    LaunchMode::SingleTop,
    LaunchMode::SingleTask,
    LaunchMode::SingleInstance,
]);
const DOCUMENT_LAUNCH_MODES: Codes<DocumentLaunchMode> = Codes(&[
    DocumentLaunchMode::None,
    DocumentLaunchMode::IntoExisting,
    DocumentLaunchMode::Always,
    DocumentLaunchMode::Never,
]);
const PERSISTABLE_MODES: Codes<PersistableMode> =
    Codes(&[PersistableMode::RootOnly, PersistableMode::Never, PersistableMode::AcrossReboots]);

impl<T: Copy + PartialEq> Codes<T> {
    fn code(&self, value: T) -> i32 {
        self.0.iter().position(|&it| it == value).map_or(-1, |index| index as i32)
    }

    fn value(&self, code: i32) -> Result<T> {
        let value = usize::try_from(code).ok().and_then(|index| self.0.get(index).copied());
        value.ok_or_else(|| {
            Error::new(
                ErrorKind::BadParcelable,
                format!("{code} is no {}", std::any::type_name::<T>()),
            )
        })
    }
}

impl Parcelable for Intent {
    const NAME: &str = "framework.content.Intent";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        let Self { action, categories, data, mime_type, package, component, flags, extras } =
            self.clone();
        let fields = IntentFields {
            action,
            categories: categories.into_iter().collect(),
            data: data.map(|uri| uri.to_string()),
            mime_type,
            package_name: package,
            component,
            flags: flags.bits().cast_signed(),
            extras,
        };
        fields.write_to(parcel)
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        let fields = IntentFields::read_from(reader)?;
        Ok(Self {
            action: fields.action,
            categories: fields.categories.into_iter().collect(),
            data: fields.data.map(Uri::from),
            mime_type: fields.mime_type,
            package: fields.package_name,
            component: fields.component,
            flags: IntentFlags::from_bits_retain(fields.flags.cast_unsigned()),
            extras: fields.extras,
        })
    }
}

impl Parcelable for Configuration {
    const NAME: &str = "framework.content.Configuration";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        let fields = ConfigurationFields {
            orientation: ORIENTATIONS.code(self.orientation),
            screen_width_dp: self.screen_width_dp.cast_signed(),
            screen_height_dp: self.screen_height_dp.cast_signed(),
        };
        fields.write_to(parcel)
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        let fields = ConfigurationFields::read_from(reader)?;
        Ok(Self {
            orientation: ORIENTATIONS.value(fields.orientation)?,
            screen_width_dp: fields.screen_width_dp.cast_unsigned(),
            screen_height_dp: fields.screen_height_dp.cast_unsigned(),
        })
    }
}

impl Parcelable for ApplicationInfo {
    const NAME: &str = "framework.content.ApplicationInfo";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        let info = self.clone();
        let fields = ApplicationInfoFields {
            package_name: info.package_name,
            namespace: info.namespace,
            class_name: info.class_name,
            process_name: info.process_name,
            target_sdk_version: info.target_sdk_version.cast_signed(),
            uid: info.uid.0.cast_signed(),
            label: info.label,
        };
        fields.write_to(parcel)
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        let fields = ApplicationInfoFields::read_from(reader)?;
        Ok(Self {
            package_name: fields.package_name,
            namespace: fields.namespace,
            class_name: fields.class_name,
            process_name: fields.process_name,
            target_sdk_version: fields.target_sdk_version.cast_unsigned(),
            uid: Uid(fields.uid.cast_unsigned()),
            label: fields.label,
        })
    }
}

impl Parcelable for ActivityInfo {
    const NAME: &str = "framework.content.ActivityInfo";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        let info = self.clone();
        let fields = ActivityInfoFields {
            component: info.component,
            target_activity: info.target_activity,
            application: Arc::unwrap_or_clone(info.application),
            process_name: info.process_name,
            task_affinity: info.task_affinity,
            launch_mode: LAUNCH_MODES.code(info.launch_mode),
            document_launch_mode: DOCUMENT_LAUNCH_MODES.code(info.document_launch_mode),
            persistable_mode: PERSISTABLE_MODES.code(info.persistable_mode),
            flags: info.flags.bits().cast_signed(),
            config_changes: info.config_changes.bits().cast_signed(),
            screen_orientation: FIXED_ORIENTATIONS.code(info.screen_orientation),
            theme: info.theme,
            label: info.label,
            permission: info.permission,
            exported: info.exported,
        };
        fields.write_to(parcel)
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        let fields = ActivityInfoFields::read_from(reader)?;
        Ok(Self {
            component: fields.component,
            target_activity: fields.target_activity,
            application: Arc::new(fields.application),
            process_name: fields.process_name,
            task_affinity: fields.task_affinity,
            launch_mode: LAUNCH_MODES.value(fields.launch_mode)?,
            document_launch_mode: DOCUMENT_LAUNCH_MODES.value(fields.document_launch_mode)?,
            persistable_mode: PERSISTABLE_MODES.value(fields.persistable_mode)?,
            flags: ActivityFlags::from_bits_retain(fields.flags.cast_unsigned()),
            config_changes: ConfigChanges::from_bits_retain(fields.config_changes.cast_unsigned()),
            screen_orientation: FIXED_ORIENTATIONS.value(fields.screen_orientation)?,
            theme: fields.theme,
            label: fields.label,
            permission: fields.permission,
            exported: fields.exported,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::ComponentName;
    use crate::content::fixtures::manifest;

    fn survives<T: Parcelable + PartialEq + std::fmt::Debug>(value: &T) {
        let mut parcel = Parcel::new();
        value.write_to(&mut parcel).unwrap();
        assert_eq!(&T::read_from(&mut parcel.reader()).unwrap(), value);
    }

    #[test]
    fn every_field_survives_the_wire() {
        let intent =
            Intent::launcher(ComponentName::new("a.b", "a.b.C")).with_data("s:é").with_type("a/b");
        survives(
            &intent.with_package("a.b").with_flags(IntentFlags::from_bits_retain(0x8000_0001)),
        );
        survives(&Intent::new());
        survives(&Configuration::default().rotated());
        let app = manifest(
            "a.b",
            r#"<application a:name=".App" a:label="L" a:theme="@t" a:permission="p.q">
                 <activity a:name=".A" a:launchMode="singleInstance" a:documentLaunchMode="never" a:noHistory="true"
                     a:persistableMode="persistAcrossReboots" a:screenOrientation="landscape" a:process=":x"
                     a:configChanges="fontScale" a:exported="true"/>
                 <activity-alias a:name=".B" a:targetActivity=".A"/>
               </application>"#,
        );
        app.activities().for_each(survives);
    }
}

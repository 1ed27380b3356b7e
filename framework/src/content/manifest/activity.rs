//! `<activity>` and `<activity-alias>`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::application::Application;
use super::element::{Element, Result};
use super::{Declared, filter, names};
use crate::content::{
    ActivityFlags, ActivityInfo, ConfigChanges, DocumentLaunchMode, LaunchMode, Orientation,
    PersistableMode, spelling,
};

/// Apps older than Android 3.2 never heard of size changes, and are not relaunched for them.
const KNOWS_SCREEN_SIZE: u32 = 13;

const LAUNCH_MODES: &[(&str, LaunchMode)] = &[
    ("standard", LaunchMode::Standard),
    ("singleTop", LaunchMode::SingleTop),
    ("singleTask", LaunchMode::SingleTask),
    ("singleInstance", LaunchMode::SingleInstance),
    // Android 12 added this one. Android 11 installs the app, and gives the mode no effect.
    ("singleInstancePerTask", LaunchMode::Standard),
];

const DOCUMENT_LAUNCH_MODES: &[(&str, DocumentLaunchMode)] = &[
    ("none", DocumentLaunchMode::None),
    ("intoExisting", DocumentLaunchMode::IntoExisting),
    ("always", DocumentLaunchMode::Always),
    ("never", DocumentLaunchMode::Never),
];

const PERSISTABLE_MODES: &[(&str, PersistableMode)] = &[
    ("persistRootOnly", PersistableMode::RootOnly),
    ("persistNever", PersistableMode::Never),
    ("persistAcrossReboots", PersistableMode::AcrossReboots),
];

const FLAGS: &[(&str, ActivityFlags)] = &[
    ("finishOnTaskLaunch", ActivityFlags::FINISH_ON_TASK_LAUNCH),
    ("clearTaskOnLaunch", ActivityFlags::CLEAR_TASK_ON_LAUNCH),
    ("alwaysRetainTaskState", ActivityFlags::ALWAYS_RETAIN_TASK_STATE),
    ("stateNotNeeded", ActivityFlags::STATE_NOT_NEEDED),
    ("excludeFromRecents", ActivityFlags::EXCLUDE_FROM_RECENTS),
    ("noHistory", ActivityFlags::NO_HISTORY),
    ("relinquishTaskIdentity", ActivityFlags::RELINQUISH_TASK_IDENTITY),
    ("resumeWhilePausing", ActivityFlags::RESUME_WHILE_PAUSING),
];

const CONFIG_CHANGES: &[(&str, ConfigChanges)] = &[
    ("mcc", ConfigChanges::MCC),
    ("mnc", ConfigChanges::MNC),
    ("locale", ConfigChanges::LOCALE),
    ("touchscreen", ConfigChanges::TOUCHSCREEN),
    ("keyboard", ConfigChanges::KEYBOARD),
    ("keyboardHidden", ConfigChanges::KEYBOARD_HIDDEN),
    ("navigation", ConfigChanges::NAVIGATION),
    ("orientation", ConfigChanges::ORIENTATION),
    ("screenLayout", ConfigChanges::SCREEN_LAYOUT),
    ("uiMode", ConfigChanges::UI_MODE),
    ("screenSize", ConfigChanges::SCREEN_SIZE),
    ("smallestScreenSize", ConfigChanges::SMALLEST_SCREEN_SIZE),
    ("density", ConfigChanges::DENSITY),
    ("layoutDirection", ConfigChanges::LAYOUT_DIRECTION),
    ("colorMode", ConfigChanges::COLOR_MODE),
    ("fontScale", ConfigChanges::FONT_SCALE),
    // Later releases added these, and Android 11 installs apps that list them.
    ("fontWeightAdjustment", ConfigChanges::empty()),
    ("grammaticalGender", ConfigChanges::empty()),
    ("assetsPaths", ConfigChanges::empty()),
    ("resourcesUnused", ConfigChanges::empty()),
];

pub(super) fn parse_all(application: &Application) -> Result<Vec<Declared<ActivityInfo>>> {
    let mut declared = Vec::new();
    let mut by_class = BTreeMap::new();
    for element in application.element.children() {
        let info = match element.tag() {
            "activity" => activity(element, application)?,
            "activity-alias" => alias(element, application, &by_class)?,
            _ => continue,
        };
        let filters = filter::parse_all(element)?;
        let exported = element.boolean("exported")?.unwrap_or(!filters.is_empty());
        let next = application.declare(element, ActivityInfo { exported, ..info }, filters)?;
        by_class
            .entry(next.info.component.class().to_owned())
            .or_insert_with(|| Arc::clone(&next.info));
        declared.push(next);
    }
    Ok(declared)
}

fn activity(element: Element, application: &Application) -> Result<ActivityInfo> {
    let package = &application.info.package_name;
    let inherited = |name| element.text(name).or_else(|| application.element.text(name));
    let affinity = |element: Element| {
        element.convert("taskAffinity", |name| {
            (!name.is_empty()).then(|| names::compound(package, name)).transpose()
        })
    };
    Ok(ActivityInfo {
        component: application.component(element, "name")?,
        target_activity: None,
        application: Arc::clone(&application.info),
        process_name: application.process_of(element)?,
        task_affinity: affinity(element)?
            .or(affinity(application.element)?)
            .unwrap_or_else(|| Some(package.clone())),
        launch_mode: element.choice("launchMode", LAUNCH_MODES)?.unwrap_or_default(),
        document_launch_mode: element
            .choice("documentLaunchMode", DOCUMENT_LAUNCH_MODES)?
            .unwrap_or_default(),
        persistable_mode: element.choice("persistableMode", PERSISTABLE_MODES)?.unwrap_or_default(),
        flags: flags(element, application)?,
        config_changes: config_changes(element, application)?,
        screen_orientation: element
            .literal("screenOrientation")
            .as_deref()
            .and_then(fixed_orientation),
        theme: inherited("theme"),
        label: inherited("label"),
        permission: application.permission_of(element),
        exported: false,
    })
}

fn alias(
    element: Element,
    application: &Application,
    earlier: &BTreeMap<String, Arc<ActivityInfo>>,
) -> Result<ActivityInfo> {
    let wanted = application.component(element, "targetActivity")?;
    let target = earlier.get(wanted.class()).ok_or_else(|| {
        let hint = spelling::hint(wanted.class(), earlier.keys());
        element.attribute_error(
            "targetActivity",
            format!("no activity {:?} stands above this alias{hint}", wanted.class()),
        )
    })?;
    Ok(ActivityInfo {
        component: application.component(element, "name")?,
        target_activity: Some(target.class_name().to_owned()),
        label: element.text("label").or_else(|| target.label.clone()),
        // Android copies everything from the target but these.
        permission: element.text("permission").filter(|name| !name.is_empty()),
        document_launch_mode: DocumentLaunchMode::None,
        persistable_mode: PersistableMode::RootOnly,
        ..ActivityInfo::clone(target)
    })
}

fn flags(element: Element, application: &Application) -> Result<ActivityFlags> {
    let mut flags = ActivityFlags::empty();
    for &(name, flag) in FLAGS {
        flags.set(flag, element.boolean(name)?.unwrap_or(false));
    }
    let reparenting = element
        .boolean("allowTaskReparenting")?
        .or(application.element.boolean("allowTaskReparenting")?);
    flags.set(ActivityFlags::ALLOW_TASK_REPARENTING, reparenting.unwrap_or(false));
    Ok(flags)
}

fn config_changes(element: Element, application: &Application) -> Result<ConfigChanges> {
    let listed = |name| element.choices(name, CONFIG_CHANGES).map(ConfigChanges::from_iter);
    let sim_changes =
        (ConfigChanges::MCC | ConfigChanges::MNC) - listed("recreateOnConfigChanges")?;
    let mut handled = listed("configChanges")? | sim_changes;
    if application.info.target_sdk_version < KNOWS_SCREEN_SIZE {
        handled |= ConfigChanges::SCREEN_SIZE | ConfigChanges::SMALLEST_SCREEN_SIZE;
    }
    Ok(handled)
}

fn fixed_orientation(value: &str) -> Option<Orientation> {
    match value.trim() {
        "portrait" | "reversePortrait" | "sensorPortrait" | "userPortrait" => {
            Some(Orientation::Portrait)
        }
        "landscape" | "reverseLandscape" | "sensorLandscape" | "userLandscape" => {
            Some(Orientation::Landscape)
        }
        _ => None,
    }
}

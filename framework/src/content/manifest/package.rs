//! `<manifest>`, `<application>` and `<service>`.

use std::collections::BTreeMap;
use std::sync::Arc;

use roxmltree::Node;

use super::application::{Application, process_name};
use super::element::{APPLICATION_ID, Element, Result};
use super::{Declared, Manifest, Protection, activity, filter, names};
use crate::content::{ApplicationInfo, ServiceInfo, Uid};

/// Android 11. It stands in where Gradle would have supplied the level.
const SDK_VERSION: u32 = 30;

pub(super) fn parse<'a>(
    node: Node<'a, 'a>,
    given: Option<&'a str>,
    source: Arc<[u8]>,
) -> Result<Manifest> {
    let (package, namespace) = package_and_namespace(node, given)?;
    let root = Element::new(node, package);
    let element = root
        .children_named("application")
        .next()
        .ok_or_else(|| root.error("there is no <application>"))?;
    if let Some(stray) =
        root.children().find(|it| matches!(it.tag(), "activity" | "activity-alias" | "service"))
    {
        return Err(stray.error(format!("<{}> must be inside <application>", stray.tag())));
    }
    let info = Arc::new(ApplicationInfo {
        package_name: package.to_owned(),
        namespace: namespace.to_owned(),
        class_name: element.convert("name", |name| names::class(namespace, name))?,
        process_name: process_name(element, package)?.unwrap_or_else(|| package.to_owned()),
        target_sdk_version: target_sdk_version(root)?,
        uid: Uid::NOBODY,
        label: element.text("label"),
    });
    let application = Application { info, element, namespace };
    let uses = root
        .children()
        .filter(|it| matches!(it.tag(), "uses-permission" | "uses-permission-sdk-23"));
    Ok(Manifest {
        source,
        file: None,
        application_place: element.place(),
        shared_user: root.literal("sharedUserId").filter(|name| !name.is_empty()),
        permissions: permissions(root)?,
        uses_permissions: uses.filter_map(|it| it.text("name")).collect(),
        activities: activity::parse_all(&application)?,
        services: element
            .children_named("service")
            .map(|it| service(it, &application))
            .collect::<Result<_>>()?,
        application: application.info,
    })
}

/// As in Gradle, a given package names the app, and the attribute still prefixes its classes.
fn package_and_namespace<'a>(
    node: Node<'a, 'a>,
    given: Option<&'a str>,
) -> Result<(&'a str, &'a str)> {
    let root = Element::new(node, "");
    if root.tag() != "manifest" {
        return Err(root.error(format!("the root element is <{}>, not <manifest>", root.tag())));
    }
    let declared = node.attribute("package").filter(|&name| name != APPLICATION_ID);
    let package = given.or(declared).ok_or_else(|| {
        root.error("the manifest leaves its package to Gradle: give the applicationId along with it, or add package=\"…\"")
    })?;
    let namespace = declared.unwrap_or(package);
    for name in [package, namespace] {
        names::package(name).map_err(|cause| root.error(format!("package: {cause}")))?;
    }
    Ok((package, namespace))
}

fn target_sdk_version(root: Element) -> Result<u32> {
    let Some(sdk) = root.children_named("uses-sdk").last() else { return Ok(SDK_VERSION) };
    let name =
        if sdk.text("targetSdkVersion").is_some() { "targetSdkVersion" } else { "minSdkVersion" };
    // A preview's code name, such as "S", is newer than any level that we tell apart.
    let is_code_name = sdk.text(name).is_some_and(|level| level.starts_with(char::is_uppercase));
    Ok(if is_code_name { None } else { sdk.number(name)? }.unwrap_or(SDK_VERSION))
}

fn permissions(root: Element) -> Result<BTreeMap<String, Protection>> {
    let permission = |element: Element| {
        let levels = element.text("protectionLevel").unwrap_or_else(|| "normal".to_owned());
        let is_open = levels.split('|').any(|level| matches!(level.trim(), "normal" | "dangerous"));
        Ok((
            element.required("name")?,
            if is_open { Protection::Open } else { Protection::Signature },
        ))
    };
    root.children_named("permission").map(permission).collect()
}

fn service(element: Element, application: &Application) -> Result<Declared<ServiceInfo>> {
    let filters = filter::parse_all(element)?;
    let info = ServiceInfo {
        component: application.component(element, "name")?,
        application: Arc::clone(&application.info),
        process_name: application.process_of(element)?,
        permission: application.permission_of(element),
        exported: element.boolean("exported")?.unwrap_or(!filters.is_empty()),
        isolated_process: element.boolean("isolatedProcess")?.unwrap_or(false),
    };
    application.declare(element, info, filters)
}

//! What components inherit from `<application>`.

use std::sync::Arc;

use super::element::{Element, Result};
use super::{Declared, names};
use crate::content::{ApplicationInfo, ComponentName, IntentFilter};

pub(super) struct Application<'a> {
    pub(super) info: Arc<ApplicationInfo>,
    pub(super) element: Element<'a>,
    /// The prefix of relative class names.
    pub(super) namespace: &'a str,
}

impl Application<'_> {
    pub(super) fn component(&self, element: Element, attribute: &str) -> Result<ComponentName> {
        let class = names::class(self.namespace, &element.required(attribute)?);
        let class = class.map_err(|cause| element.attribute_error(attribute, cause))?;
        Ok(ComponentName::new(self.info.package_name.as_str(), class))
    }

    pub(super) fn process_of(&self, element: Element) -> Result<String> {
        Ok(process_name(element, &self.info.package_name)?
            .unwrap_or_else(|| self.info.process_name.clone()))
    }

    /// An empty permission lifts the application's.
    pub(super) fn permission_of(&self, element: Element) -> Option<String> {
        element
            .text("permission")
            .or_else(|| self.element.text("permission"))
            .filter(|name| !name.is_empty())
    }

    pub(super) fn declare<Info>(
        &self,
        element: Element,
        info: Info,
        filters: Vec<IntentFilter>,
    ) -> Result<Declared<Info>> {
        let enabled = element.boolean("enabled")?.unwrap_or(true)
            && self.element.boolean("enabled")?.unwrap_or(true);
        Ok(Declared { info: Arc::new(info), filters, enabled })
    }
}

pub(super) fn process_name(element: Element, package: &str) -> Result<Option<String>> {
    let name = element.convert("process", |name| {
        (!name.is_empty()).then(|| names::compound(package, name)).transpose()
    });
    Ok(name?.flatten())
}

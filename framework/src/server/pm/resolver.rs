use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use crate::content::{ComponentName, Declared, Intent, IntentFilter, spelling};

/// The enabled components of one kind, by name and by the actions of their filters.
#[derive(Debug)]
pub(super) struct IntentResolver<Info> {
    by_name: HashMap<ComponentName, Arc<Info>>,
    /// Under `None` stands every filter, for intents that have no action.
    by_action: HashMap<Option<String>, Vec<Arc<Entry>>>,
}

#[derive(Debug)]
struct Entry {
    component: ComponentName,
    filter: IntentFilter,
    priority: i32,
}

impl<Info> Default for IntentResolver<Info> {
    fn default() -> Self {
        Self { by_name: HashMap::new(), by_action: HashMap::new() }
    }
}

impl<Info> IntentResolver<Info> {
    pub(super) fn add(
        &mut self,
        component: &ComponentName,
        declared: &Declared<Info>,
        max_priority: i32,
    ) {
        self.by_name.insert(component.clone(), Arc::clone(&declared.info));
        for filter in &declared.filters {
            let priority = filter.priority().min(max_priority);
            let entry =
                Arc::new(Entry { component: component.clone(), filter: filter.clone(), priority });
            for action in filter.actions().map(|action| Some(action.to_owned())).chain([None]) {
                self.by_action.entry(action).or_default().push(Arc::clone(&entry));
            }
        }
    }

    pub(super) fn remove_package(&mut self, package: &str) {
        self.by_name.retain(|component, _| component.package() != package);
        self.by_action.retain(|_, entries| {
            entries.retain(|entry| entry.component.package() != package);
            !entries.is_empty()
        });
    }

    /// The intent's component, or else the best match among the filters that have `category`.
    pub(super) fn resolve(&self, intent: &Intent, category: Option<&str>) -> Option<&Arc<Info>> {
        self.by_name.get(intent.component.as_ref().or_else(|| self.best_match(intent, category))?)
    }

    /// The component whose name is most like `name`.
    pub(super) fn nearest(&self, name: &ComponentName) -> Option<ComponentName> {
        let names: BTreeSet<_> = self.by_name.keys().map(ToString::to_string).collect();
        spelling::nearest(&name.to_string(), names)?.parse().ok()
    }

    fn best_match(&self, intent: &Intent, category: Option<&str>) -> Option<&ComponentName> {
        if !is_searchable(intent) {
            return None;
        }
        let candidates = self.by_action.get(&intent.action)?.iter().filter(|entry| {
            intent.package.as_deref().is_none_or(|package| package == entry.component.package())
                && category.is_none_or(|category| entry.filter.has_category(category))
        });
        let matches = candidates.filter_map(|entry| Some((entry, entry.filter.matches(intent)?)));
        let best = matches.min_by_key(|&(entry, quality)| {
            let is_default = entry.filter.has_category(Intent::CATEGORY_DEFAULT);
            (Reverse((entry.priority, is_default, quality)), entry.component.package())
        });
        best.map(|(entry, _)| &entry.component)
    }
}

/// Android finds candidates by scheme, type or action. An intent that offers none of them finds
/// nothing, even where a filter would accept it.
fn is_searchable(intent: &Intent) -> bool {
    intent.scheme().is_some()
        || match intent.mime_type.as_deref().map(|mime_type| mime_type.split_once('/')) {
            None | Some(Some(("*", _))) => intent.action.is_some(),
            Some(parts) => parts.is_some_and(|(base, _)| !base.is_empty()),
        }
}

//! Showing activities: launching, resuming and restarting them, in the display's configuration.

use std::mem::replace;

use super::ActivityStackSupervisor;
use crate::server::base::{ActivityToken, Context, Hosting, Message};
use crate::server::wm::activity_record::State;
use crate::server::wm::client_lifecycle_manager::Position;

impl ActivityStackSupervisor {
    pub(super) fn ensure_activities_visible(&mut self, cx: &mut Context) {
        let visible = self.root.visible_activities();
        self.set_visible(&visible);
        self.update_display(cx);
        let Some((&top, behind)) = visible.split_first() else { return };
        self.ensure_configuration(cx, top, Position::Top);
        for &token in behind {
            self.ensure_configuration(cx, token, Position::Behind);
            self.make_active(cx, token, Position::Behind);
        }
        self.make_active(cx, top, Position::Top);
        let resumed = (self.root[top].state == State::Resumed).then_some(top);
        if replace(&mut self.resumed, resumed) != resumed && resumed.is_some() {
            for unreachable in self.recent_tasks.add(&self.root, self.root[top].task) {
                self.clear_task_while(cx, unreachable, |_| true);
            }
        }
    }

    fn set_visible(&mut self, visible: &[ActivityToken]) {
        if self.visible == visible {
            return;
        }
        let before = replace(&mut self.visible, visible.to_vec());
        before.iter().for_each(|&token| self.root[token].visible = false);
        visible.iter().for_each(|&token| self.root[token].visible = true);
        self.stopping.retain(|&token| !self.root[token].visible);
        for token in before {
            if !self.root[token].visible {
                self.add_to_stopping(token);
            }
        }
    }

    /// The display follows the device, unless a visible activity fixes its orientation.
    fn update_display(&mut self, cx: &mut Context) {
        let fixed = self.visible.iter().find_map(|&token| self.root[token].info.screen_orientation);
        let follows = fixed.is_none_or(|fixed| fixed == self.device.orientation);
        let display = if follows { self.device } else { self.device.rotated() };
        if replace(&mut self.display, display) != display {
            for process in cx.processes.ids(|process| process.attached) {
                cx.send(process, Message::ConfigurationChanged(display));
            }
        }
    }

    /// A hidden activity hears of changes only here, as it is shown again.
    fn ensure_configuration(&mut self, cx: &mut Context, token: ActivityToken, position: Position) {
        let activity = &mut self.root[token];
        let changes = replace(&mut activity.configuration, self.display).diff(&self.display);
        if changes.is_empty() || activity.process.is_none() {
            return;
        }
        match activity.info.config_changes.contains(changes) {
            true => self.client(cx, token).configuration_changed(),
            false => self.client(cx, token).relaunch(position),
        }
    }

    fn make_active(&mut self, cx: &mut Context, token: ActivityToken, position: Position) {
        match (self.root[token].state, position) {
            (State::Initializing | State::Destroyed, _) => {
                self.start_specific_activity(cx, token, position);
            }
            (State::Resumed, _) => {}
            (_, Position::Top) => self.client(cx, token).resume(),
            (State::Stopping | State::Stopped, Position::Behind) => self.client(cx, token).start(),
            (_, Position::Behind) => {}
        }
    }

    /// If the process has yet to attach, the update after that event comes here again.
    fn start_specific_activity(
        &mut self,
        cx: &mut Context,
        token: ActivityToken,
        position: Position,
    ) {
        let activity = &self.root[token];
        let process =
            cx.start_process(&activity.process_key, &activity.info.application, Hosting::Activity);
        if process.attached {
            let process = process.id;
            self.client(cx, token).launch(process, position);
        }
    }
}

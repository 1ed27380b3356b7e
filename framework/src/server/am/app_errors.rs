use std::collections::VecDeque;

use crate::bindings::{AppError, AppErrorKind};
use crate::server::base::ProcessRecord;

const MAX_ERRORS: usize = 64;
const MAX_MESSAGE_BYTES: usize = 16 * 1024;

/// The latest crashes and hangs, for whoever drives the system.
#[derive(Debug, Default)]
pub(super) struct AppErrors(VecDeque<AppError>);

impl AppErrors {
    pub(super) fn add(&mut self, kind: AppErrorKind, process: &ProcessRecord, mut message: String) {
        message.truncate(message.floor_char_boundary(MAX_MESSAGE_BYTES));
        message.shrink_to_fit();
        let serial = self.0.back().map_or(1, |last| last.serial + 1);
        if self.0.len() == MAX_ERRORS {
            self.0.pop_front();
        }
        self.0.push_back(AppError {
            serial,
            kind,
            process_name: process.key.name.clone(),
            message,
        });
    }

    pub(super) fn to_vec(&self) -> Vec<AppError> {
        self.0.iter().cloned().collect()
    }
}

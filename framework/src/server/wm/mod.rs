//! Activities and tasks.
//!
//! A request only edits the tasks. After each event the supervisor compares them with the
//! activities' states and takes the next step, so no path has to remember to resume anything.

mod activity_record;
mod activity_start_controller;
mod activity_starter;
mod activity_task_manager;
mod client_lifecycle_manager;
mod recent_tasks;
mod reset_target_task;
mod root_window_container;
mod supervisor;
mod task;

pub(super) use activity_record::{ActivityRecord, State};
pub(super) use activity_start_controller::StartRequest;
pub(super) use activity_task_manager::{ActivityTaskManagerService, Report};
pub(super) use supervisor::{ActivityStackSupervisor, Death};
pub(super) use task::Task;

//! The code generated from `aidl/`, in one flat namespace. Apps and the server meet only here.

mod generated {
    binderkit::include_aidl!();
}

pub(crate) use generated::framework::app::activity_action::*;
pub(crate) use generated::framework::app::client_transaction::*;
pub(crate) use generated::framework::app::i_activity_manager::{Attachment, StartMode};
pub(crate) use generated::framework::app::*;
pub(crate) use generated::framework::content::wire::*;
pub(crate) use generated::framework::control::system_state::app_error::Kind as AppErrorKind;
pub(crate) use generated::framework::control::system_state::*;
pub(crate) use generated::framework::control::wait_result::LaunchState;
pub(crate) use generated::framework::control::*;

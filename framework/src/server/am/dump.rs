//! The server's records, as the control interface shows them.

use super::ActivityManagerService;
use super::active_services::ServiceRecord;
use crate::bindings::{ActivityState, ProcessState, ServiceState, SystemState, TaskState};
use crate::server::base::{ProcessId, ProcessRecord};
use crate::server::wm::{ActivityRecord, Task};

impl ActivityManagerService {
    pub(crate) fn dump(&self) -> SystemState {
        let supervisor = &self.activities.supervisor;
        SystemState {
            configuration: supervisor.display,
            tasks: supervisor.root.tasks().map(|it| self.dump_task(it)).collect(),
            processes: self.cx.processes.iter().map(|it| self.dump_process(it)).collect(),
            services: self.services.iter().map(|it| self.dump_service(it)).collect(),
            errors: self.errors.to_vec(),
        }
    }

    fn dump_task(&self, task: &Task) -> TaskState {
        let root = &self.activities.supervisor.root;
        TaskState {
            id: task.id.0,
            affinity: task.identity.affinity.as_ref().map(|it| it.name.clone()),
            home: task.is_home,
            activities: task.activities.iter().map(|&it| self.dump_activity(&root[it])).collect(),
        }
    }

    fn dump_activity(&self, activity: &ActivityRecord) -> ActivityState {
        ActivityState {
            token: activity.token.0,
            component: activity.component.clone(),
            instance: activity.instance,
            state: activity.state.to_string(),
            finishing: activity.finishing,
            visible: activity.visible,
            process_name: activity.process_key.name.clone(),
            pid: self.pid(activity.process),
        }
    }

    fn dump_process(&self, process: &ProcessRecord) -> ProcessState {
        ProcessState {
            name: process.key.name.clone(),
            package_name: process.application.package_name.clone(),
            pid: self.pid(Some(process.id)),
            uid: process.key.uid.0.cast_signed(),
            oom_adj: process.oom_adj.0.into(),
            home: self.activities.launcher_package() == Some(&process.application.package_name),
        }
    }

    fn dump_service(&self, service: &ServiceRecord) -> ServiceState {
        ServiceState {
            component: service.info.component.clone(),
            process_name: service.info.process_name.clone(),
            pid: self.pid(service.process()),
            started: service.start_requested,
            foreground: service.foreground,
            connections: self
                .services
                .connections_to(service.token)
                .count()
                .try_into()
                .unwrap_or(i32::MAX),
        }
    }

    fn pid(&self, process: Option<ProcessId>) -> i32 {
        process.and_then(|it| self.cx.processes[it].pid).map_or(0, |pid| pid.0.cast_signed())
    }
}

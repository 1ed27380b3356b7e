package framework.control;

import android.content.ComponentName;
import framework.content.Configuration;

/** Everything that the server knows, at one moment. */
parcelable SystemState {
    Configuration configuration;
    /** Front task first. */
    TaskState[] tasks;
    /** Most recently used first. */
    ProcessState[] processes;
    ServiceState[] services;
    /** The latest 64, oldest first. */
    AppError[] errors;

    parcelable TaskState {
        int id;
        @nullable String affinity;
        boolean home;
        /** Bottom first. */
        ActivityState[] activities;
    }

    parcelable ActivityState {
        long token;
        /** For an alias, its target. */
        ComponentName component;
        int instance;
        /** Android's name: INITIALIZING, STARTED, RESUMED, PAUSING, PAUSED, STOPPING, STOPPED... */
        String state;
        boolean finishing;
        boolean visible;
        String processName;
        /** 0 while it has no process. */
        int pid;
    }

    parcelable ProcessState {
        String name;
        String packageName;
        /** 0 until the zygote has answered. */
        int pid;
        int uid;
        int oomAdj;
        boolean home;
    }

    parcelable ServiceState {
        ComponentName component;
        String processName;
        /** 0 while it is not running. */
        int pid;
        boolean started;
        boolean foreground;
        int connections;
    }

    /** A crash, an app that did not respond, or a process that did not start or that died unasked. */
    parcelable AppError {
        /** Rises from 1. */
        long serial;
        Kind kind;
        String processName;
        String message;

        @Backing(type="int")
        enum Kind {
            CRASH,
            NOT_RESPONDING,
            START_FAILED,
            DIED,
        }
    }
}

package com.example;

import com.example.IListener;

interface INotes {
    /** Adds a note, which must not be empty. */
    @RequiresNoPermission void add(String text);

    /** Tells `listener` of each note that is added from now on. */
    @RequiresNoPermission void subscribe(IListener listener);

    /** Writes the notes to a file that the caller has opened. */
    @RequiresNoPermission void export(in ParcelFileDescriptor file);

    @EnforcePermission("CLEAR_NOTES") void clear();

    /** How many notes there are. Since version 2. */
    @RequiresNoPermission int count();
}

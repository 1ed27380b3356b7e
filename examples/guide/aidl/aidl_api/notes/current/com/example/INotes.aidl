// A snapshot of a stable interface. Change its source instead, and dump or freeze it again.

package com.example;
interface INotes {
  @RequiresNoPermission void add(String text);
  @RequiresNoPermission void subscribe(com.example.IListener listener);
  @RequiresNoPermission void export(in ParcelFileDescriptor file);
  @EnforcePermission(value="CLEAR_NOTES") void clear();
}

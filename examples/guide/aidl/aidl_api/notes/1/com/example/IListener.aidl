// A snapshot of a stable interface. Change its source instead, and dump or freeze it again.

package com.example;
oneway interface IListener {
  void onNote(String text);
}

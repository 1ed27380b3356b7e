package com.example;

oneway interface IListener {
    void onNote(String text);
}

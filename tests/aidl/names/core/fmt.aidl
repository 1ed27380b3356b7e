package core;

parcelable fmt { int value; }

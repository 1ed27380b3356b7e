package soak;

import soak.ISession;

/** One client's object, on its way to another. */
parcelable Offer {
    ISession object;
    int owner;
}

package soak;

import soak.ISession;
import soak.Offer;

interface IServer {
    int pid();
    /** The session keeps `client`, to call it back. */
    ISession open(ISession client);
    /** Keeps `offer` for the next caller, and gives back the previous caller's. */
    @nullable Offer swap(in Offer offer);
}

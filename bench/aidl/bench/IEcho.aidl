package bench;

/** What both binderkit and rsbinder serve. */
interface IEcho {
    /** Returns its argument. */
    int mirror(int value);

    /** Returns its argument. */
    byte[] echo(in byte[] data);

    /** Counts the call if its number is the next, starting from 0. */
    oneway void post(int number);

    /** How many calls of post have been counted. */
    int posted();

    /** How often the server has allocated memory since this was first called. */
    long allocations();
}

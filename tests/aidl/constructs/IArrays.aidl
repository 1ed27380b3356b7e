package constructs;

/** Every method returns its argument. */
interface IArrays {
    enum Suit { HEARTS, SPADES }
    parcelable Card { Suit suit; int rank; }

    int[2][3] grid(in int[2][3] value);
    @nullable String[2][2] sparseGrid(in @nullable String[2][2] value);
    byte[40] digest(in byte[40] value);
    byte[] bytes(in byte[] value);
    @nullable Suit[] suits(in @nullable Suit[] value);
    @nullable List<Card> hand(in @nullable List<Card> value);
    Map<String, Card[]> hands(in Map<String, Card[]> value);
}

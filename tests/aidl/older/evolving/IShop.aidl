package evolving;

interface IShop {
    enum Size { SMALL, LARGE }
    parcelable Order { Size size; int count; }
    union Payment { int cash; }

    Order[] echo(in Order[] orders);
    void pay(in Payment payment);
}

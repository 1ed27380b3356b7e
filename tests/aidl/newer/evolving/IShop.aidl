package evolving;

interface IShop {
    enum Size { SMALL, LARGE, HUGE }
    parcelable Order { Size size; int count; String note = "none"; @nullable IBinder buyer; }
    union Payment { int cash; String card; }

    Order[] echo(in Order[] orders);
    void pay(in Payment payment);
    void refund();
}

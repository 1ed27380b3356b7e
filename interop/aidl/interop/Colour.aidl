package interop;

@Backing(type="byte")
enum Colour { RED, GREEN = -3, BLUE = 100 }

// A snapshot of a stable interface. Change its source instead, and dump or freeze it again.

package first;
@VintfStability
interface ILamp {
  @EnforcePermission(value="LIGHTS") boolean show(in first.ILamp.Scene scene, in List<first.ILamp.Target> targets) = 0;
  @RequiresNoPermission @nullable IBinder state(out long[] times, inout first.ILamp.Scene scene) = 4;
  @RequiresNoPermission oneway void blink() = 9;
  const int BRIGHTEST = 256;
  const String MAKER = "ab";
  @Backing(type="int")
  enum Mode {
    OFF = 0,
    ON = 4,
    /* @deprecated Too dark. */
    DIM = 5,
  }
  parcelable Scene {
    first.ILamp.Mode mode = first.ILamp.Mode.ON;
    float[] levels = {0.5f};
    byte[2][3] grid;
    @nullable(heap=true) first.ILamp.Scene next;
    Map<String, String> labels;
    ParcelableHolder extension;
  }
  union Target {
    int room = 1;
    @utf8InCpp String name;
  }
}

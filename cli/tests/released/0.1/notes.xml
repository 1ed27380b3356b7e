<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.notes">
  <application><activity android:name=".Secret" android:exported="false" /></application>
</manifest>

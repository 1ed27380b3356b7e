<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.gallery">
  <uses-sdk android:targetSdkVersion="30" />
  <application android:label="Gallery">
    <activity android:name=".Picker">
      <intent-filter>
        <action android:name="android.intent.action.PICK" />
        <category android:name="android.intent.category.DEFAULT" />
        <data android:mimeType="image/*" />
      </intent-filter>
    </activity>
    <service android:name=".LibraryService">
      <intent-filter>
        <action android:name="com.example.gallery.LIBRARY" />
      </intent-filter>
    </service>
  </application>
</manifest>

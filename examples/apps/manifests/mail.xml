<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.mail">
  <uses-sdk android:targetSdkVersion="30" />
  <application android:label="Mail">
    <activity android:name=".Compose">
      <intent-filter>
        <action android:name="android.intent.action.MAIN" />
        <category android:name="android.intent.category.LAUNCHER" />
      </intent-filter>
    </activity>
  </application>
</manifest>

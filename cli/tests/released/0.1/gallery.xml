<manifest xmlns:android="http://schemas.android.com/apk/res/android">
  <application>
    <activity android:name=".Viewer" android:exported="true">
      <intent-filter>
        <action android:name="android.intent.action.VIEW" />
        <category android:name="android.intent.category.DEFAULT" />
        <category android:name="android.intent.category.BROWSABLE" />
        <data android:scheme="content" android:mimeType="image/*" />
      </intent-filter>
    </activity>
  </application>
</manifest>

<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="binderkit.launcher">
  <uses-sdk android:targetSdkVersion="30" />
  <application android:label="Home">
    <activity
        android:name=".Launcher"
        android:launchMode="singleTask"
        android:stateNotNeeded="true"
        android:configChanges="orientation|screenSize">
      <intent-filter>
        <action android:name="android.intent.action.MAIN" />
        <category android:name="android.intent.category.HOME" />
        <category android:name="android.intent.category.DEFAULT" />
      </intent-filter>
    </activity>
    <activity android:name=".OpaqueCover" android:exported="true" android:taskAffinity="" />
    <activity
        android:name=".TranslucentCover"
        android:exported="true"
        android:taskAffinity=""
        android:theme="@android:style/Theme.Translucent" />
  </application>
</manifest>

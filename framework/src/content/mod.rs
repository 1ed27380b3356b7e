//! Intents and manifests: what apps and the server both speak of.

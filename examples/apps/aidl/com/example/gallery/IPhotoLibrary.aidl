package com.example.gallery;

/** What the gallery tells other apps of its photos. */
interface IPhotoLibrary {
    const int NO_SUCH_PHOTO = 1;

    /** The size in bytes of the photo with this URI. */
    long sizeOf(String uri);
}

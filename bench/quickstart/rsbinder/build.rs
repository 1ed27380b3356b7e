fn main() -> Result<(), rsbinder_aidl::AidlError> {
    rsbinder_aidl::Builder::new().source("aidl").output("counter.rs").generate()
}

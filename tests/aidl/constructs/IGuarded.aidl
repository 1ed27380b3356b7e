package constructs;

interface IGuarded {
    @EnforcePermission("READ") void one();
    @EnforcePermission(allOf={"READ", "WRITE"}) void all();
    @EnforcePermission(anyOf={"READ", "WRITE"}) void any();
    @RequiresNoPermission void open();
}

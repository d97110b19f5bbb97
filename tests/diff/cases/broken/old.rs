fn sow() {
    dig(1);
}

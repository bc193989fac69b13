package shop

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/mvivm/mvivm/generated_test/feed"
	"github.com/mvivm/mvivm/runtime"
)

func snapshotOf(t *testing.T, v io.WriterTo) []byte {
	t.Helper()
	var b bytes.Buffer
	if _, err := v.WriteTo(&b); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

// The fixture is smallShop as version 1 of the format wrote it. Never write it
// again: every later release must read these bytes.
func TestVersion1Fixture(t *testing.T) {
	v := NewRevenue()
	if err := runtime.LoadFile("testdata/v1.snapshot", v); err != nil {
		t.Fatal(err)
	}
	wantReport(t, v, smallReport)
	// What the view filters out or never reads is there too.
	v.UpsertOrders(Orders{ID: 11, CustomerID: 2})
	if !v.DeleteCustomers(ada) {
		t.Error("the first customer did not come back whole")
	}
	wantReport(t, v, ":2:139.98")
}

func TestSnapshotServesAnotherView(t *testing.T) {
	v, rows := NewPurchases(), int64(0)
	if _, err := v.ReadFrom(iotest.OneByteReader(bytes.NewReader(snapshotOf(t, smallShop())))); err != nil {
		t.Fatal(err)
	}
	for _, n := range v.All() {
		rows += n
	}
	if rows != 4 {
		t.Errorf("%d purchases, want 4", rows)
	}
}

func TestRefusedSnapshots(t *testing.T) {
	other := smallShop()
	other.DeleteCustomersByKey(2)
	good := snapshotOf(t, other)

	v := smallShop()
	before := snapshotOf(t, v)
	v.OnChange(func(row RevenueRow, _ int64) bool { t.Errorf("%v changed", row); return true })
	refuse := func(r io.Reader, causes ...error) {
		t.Helper()
		_, err := v.ReadFrom(r)
		if !slices.ContainsFunc(causes, func(cause error) bool { return errors.Is(err, cause) }) {
			t.Fatalf("ReadFrom gave %v, want one of %q", err, causes)
		}
		wantReport(t, v, smallReport)
		if !bytes.Equal(snapshotOf(t, v), before) {
			t.Fatal("the tables changed")
		}
	}
	for i := range good {
		refuse(bytes.NewReader(good[:i]), runtime.ErrSnapshotTruncated)
		refuse(io.MultiReader(bytes.NewReader(good[:i]), iotest.ErrReader(iotest.ErrTimeout)), iotest.ErrTimeout)
		flipped := slices.Clone(good)
		flipped[i] ^= 0xff
		refuse(bytes.NewReader(flipped), runtime.ErrSnapshotDamaged, runtime.ErrSnapshotTruncated, runtime.ErrSnapshotVersion)
	}
	refuse(bytes.NewReader(snapshotOf(t, feed.NewTriangles())), runtime.ErrSnapshotSchema)
}

func TestWriteToReportsWriterError(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	v := smallShop()
	if _, err := v.WriteTo(w); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("WriteTo gave %v", err)
	}
	v.DeleteCustomersByKey(2)
	wantReport(t, v, "Peru:2:0.60")
}

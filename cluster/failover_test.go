package cluster

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"iter"
	"maps"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/mvivm/mvivm/generated_test/shards"
	"github.com/mvivm/mvivm/runtime/shard"
)

// workerEnv makes the test binary a worker of the servers that it names.
const workerEnv = "MVIVM_TEST_WORKER"

var failoverConfig = Config{Name: "test", Cells: 4, Replicas: 3, Lease: 2 * time.Second}

func TestMain(m *testing.M) {
	urls := os.Getenv(workerEnv)
	if urls == "" {
		os.Exit(m.Run())
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // ends with the parent
		os.Exit(1)
	}()
	conn := must(nats.Connect(urls, nats.MaxReconnects(-1), nats.ReconnectWait(50*time.Millisecond), nats.Timeout(time.Minute)))
	v := must(Open(context.Background(), conn, shards.TrianglesProgram(), failoverConfig))
	panic(v.Work(context.Background(), WorkConfig{CheckpointEvery: 300 * time.Millisecond}))
}

func startWorkerProcess(t *testing.T, urls string) (kill func()) {
	cmd := exec.Command(must(os.Executable()))
	cmd.Env = append(os.Environ(), workerEnv+"="+urls)
	cmd.Stderr = t.Output()
	must(cmd.StdinPipe())
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	kill = func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	t.Cleanup(kill)
	return kill
}

func startCluster(t *testing.T) (servers []*server.Server, urls string) {
	// Each server must be told of a route before it starts, so the ports are picked first.
	var listeners []net.Listener
	var routes, clients []string
	for range 3 {
		l := must(net.Listen("tcp", "127.0.0.1:0"))
		listeners, routes = append(listeners, l), append(routes, "nats://"+l.Addr().String())
	}
	for i, l := range listeners {
		l.Close()
		s := startServer(t, server.Options{
			ServerName: fmt.Sprint("node", i),
			Cluster:    server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: l.Addr().(*net.TCPAddr).Port},
			Routes:     server.RoutesFromStr(strings.Join(routes, ",")),
		})
		servers, clients = append(servers, s), append(clients, s.ClientURL())
	}
	eventually(t, "the cluster has formed", func(context.Context) bool {
		return slices.ContainsFunc(servers, func(s *server.Server) bool { return len(s.JetStreamClusterPeers()) == 3 })
	})
	return servers, strings.Join(clients, ",")
}

func TestKilledWorkerAndStoppedLeader(t *testing.T) {
	t.Parallel()
	servers, urls := startCluster(t)
	ctx, g := testContext(t), newGraph()
	v := must(Open(ctx, connect(t, urls), shards.TrianglesProgram(), failoverConfig))
	kill := startWorkerProcess(t, urls)
	startWorkerProcess(t, urls)
	eventually(t, "both workers have cells", func(ctx context.Context) bool { return slices.Equal(holders(ctx, v), []int{2, 2}) })
	g.publish(t, v, 10, 40)
	checkpointed(t, v, g.last)

	// One subscription lasts through both failures.
	const total = 100
	seen := make(chan map[shards.TrianglesRow]int64, 1)
	go func() {
		sum := map[shards.TrianglesRow]int64{}
		defer func() { seen <- sum }()
		for round, err := range v.Subscribe(ctx, Cursor{}) {
			for _, c := range round.Changes {
				if sum[c.Row] += c.Diff; sum[c.Row] == 0 {
					delete(sum, c.Row)
				}
			}
			if err != nil || round.Number >= total {
				return
			}
		}
	}()

	g.publish(t, v, 30, 40)
	kill()
	g.publish(t, v, 30, 40)
	leader := -1
	eventually(t, "the stream has a leader", func(context.Context) bool {
		leader = slices.IndexFunc(servers, func(s *server.Server) bool {
			return s.JetStreamIsStreamLeader(server.DEFAULT_GLOBAL_ACCOUNT, v.storeName("updates"))
		})
		return leader >= 0
	})
	go servers[leader].Shutdown()
	g.publish(t, v, 15, 40)
	servers[leader].WaitForShutdown()
	g.publish(t, v, 15, 40)

	if g.last != total {
		t.Fatalf("%d publications became %d rounds", total, g.last)
	}
	g.catchUp(t, v)
	if got, want := <-seen, g.triangles(); !maps.Equal(got, want) {
		t.Errorf("the lasting subscription has %d triangles, want %d", len(got), len(want))
	}

	// The cells' own rows, as their checkpoints hold them, make up the result too.
	checkpointed(t, v, g.last)
	if got, want := savedRows(t, v), g.triangles(); !maps.Equal(got, want) {
		t.Errorf("the cells hold %d triangles, want %d", len(got), len(want))
	}
}

func savedRows(t *testing.T, v *View[shards.TrianglesRow]) map[shards.TrianglesRow]int64 {
	rows := map[shards.TrianglesRow]int64{}
	for c := range v.grid.Cells() {
		maintainer := v.program.(*shard.View[shards.TrianglesRow]).NewCell()
		eventually(t, "a checkpoint is read", func(ctx context.Context) bool {
			rec, _, _ := v.readRecord(ctx, cell.name(c))
			data, err := v.checkpoints.GetBytes(ctx, rec.Object)
			return err == nil && must(maintainer.ReadFrom(bytes.NewReader(data))) > 0
		})
		type enumerator interface {
			All() iter.Seq2[shards.TrianglesRow, int64]
		}
		for row, n := range maintainer.(enumerator).All() {
			rows[row] += n
		}
	}
	return rows
}

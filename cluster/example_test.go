package cluster_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/mvivm/mvivm/cluster"
	"github.com/mvivm/mvivm/generated_test/shards"
)

// Package shards was generated with -shards from the rule
//
//	Triangles(a, b, c) :- Edge(a, b), Edge(b, c), Edge(a, c).
func Example() {
	conn, stop := connectToEmbeddedServer()
	defer stop()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()

	view, err := cluster.Open(ctx, conn, shards.TrianglesProgram(), cluster.Config{Name: "triangles", Cells: 4})
	if err != nil {
		log.Fatal(err)
	}
	worked := make(chan error)
	go func() { worked <- view.Work(ctx, cluster.WorkConfig{}) }()

	var updates shards.TrianglesUpdates
	updates.InsertEdge(shards.Edge{Src: 1, Dst: 2})
	updates.InsertEdge(shards.Edge{Src: 2, Dst: 3})
	updates.InsertEdge(shards.Edge{Src: 1, Dst: 3})
	published, err := view.Publish(ctx, &updates)
	if err != nil {
		log.Fatal(err)
	}

	for round, err := range view.Subscribe(ctx, cluster.Cursor{}) {
		if err != nil {
			log.Fatal(err)
		}
		for _, change := range round.Changes {
			fmt.Println(change.Diff, change.Row)
		}
		if round.Number >= published {
			break
		}
	}
	cancel()
	fmt.Println(<-worked)
	// Output:
	// 1 {1 2 3}
	// <nil>
}

func connectToEmbeddedServer() (conn *nats.Conn, stop func()) {
	dir, err := os.MkdirTemp("", "mvivm-example")
	if err != nil {
		log.Fatal(err)
	}
	s, err := server.NewServer(&server.Options{JetStream: true, StoreDir: dir, DontListen: true, NoSigs: true})
	if err != nil {
		log.Fatal(err)
	}
	s.Start()
	s.ReadyForConnections(time.Minute)
	if conn, err = nats.Connect("", nats.InProcessServer(s)); err != nil {
		log.Fatal(err)
	}
	return conn, func() {
		conn.Close()
		s.Shutdown()
		s.WaitForShutdown()
		os.RemoveAll(dir)
	}
}

-- migrate:up
CREATE TYPE ticket_status AS ENUM ('open', 'waiting', 'closed');

CREATE TABLE tickets (
  tenant_id bigint NOT NULL,
  id bigint GENERATED ALWAYS AS IDENTITY,
  customer_id bigint NOT NULL,
  assignee_id bigint,
  subject text NOT NULL,
  status ticket_status NOT NULL DEFAULT 'open',
  priority integer NOT NULL DEFAULT 3,
  checklist jsonb NOT NULL DEFAULT '[]',
  created_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (tenant_id, id),
  CONSTRAINT tickets_customer FOREIGN KEY (tenant_id, customer_id) REFERENCES customers,
  CONSTRAINT tickets_assignee FOREIGN KEY (tenant_id, assignee_id) REFERENCES agents
);

CREATE TABLE ticket_events (
  tenant_id bigint NOT NULL,
  ticket_id bigint NOT NULL,
  id bigint GENERATED ALWAYS AS IDENTITY,
  changes jsonb NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (tenant_id, ticket_id, id),
  FOREIGN KEY (tenant_id, ticket_id) REFERENCES tickets
);

-- migrate:down
DROP TABLE ticket_events, tickets;
DROP TYPE ticket_status;

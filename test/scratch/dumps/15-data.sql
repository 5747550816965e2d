--
-- PostgreSQL database dump
--

\restrict bmCoOj6vmWIhoBRjCKqd51YTakvgrI7PSDWPEtXd8dVh5Pbct5SYALU1loDKQbs

-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

--
-- Name: app; Type: SCHEMA; Schema: -; Owner: shop_owner
--

CREATE SCHEMA app;


ALTER SCHEMA app OWNER TO shop_owner;

--
-- Name: citext; Type: EXTENSION; Schema: -; Owner: -
--

CREATE EXTENSION IF NOT EXISTS citext WITH SCHEMA public;


--
-- Name: EXTENSION citext; Type: COMMENT; Schema: -; Owner: 
--

COMMENT ON EXTENSION citext IS 'data type for case-insensitive character strings';


--
-- Name: mood; Type: TYPE; Schema: app; Owner: postgres
--

CREATE TYPE app.mood AS ENUM (
    'ok',
    'sad'
);


ALTER TYPE app.mood OWNER TO postgres;

SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: orders; Type: TABLE; Schema: app; Owner: postgres
--

CREATE TABLE app.orders (
    id integer NOT NULL,
    user_id integer NOT NULL
);


ALTER TABLE app.orders OWNER TO postgres;

--
-- Name: total(); Type: FUNCTION; Schema: app; Owner: postgres
--

CREATE FUNCTION app.total() RETURNS bigint
    LANGUAGE sql
    BEGIN ATOMIC
 SELECT count(*) AS count
    FROM app.orders;
END;


ALTER FUNCTION app.total() OWNER TO postgres;

--
-- Name: users; Type: TABLE; Schema: app; Owner: shop_owner
--

CREATE TABLE app.users (
    id integer NOT NULL,
    email public.citext NOT NULL,
    mood app.mood DEFAULT 'ok'::app.mood,
    note text DEFAULT 'é;
b'::text
);


ALTER TABLE app.users OWNER TO shop_owner;

--
-- Name: TABLE users; Type: COMMENT; Schema: app; Owner: shop_owner
--

COMMENT ON TABLE app.users IS 'People; who buy';


--
-- Name: moods; Type: VIEW; Schema: app; Owner: postgres
--

CREATE VIEW app.moods AS
 SELECT users.mood,
    count(*) AS count
   FROM app.users
  GROUP BY users.mood;


ALTER TABLE app.moods OWNER TO postgres;

--
-- Name: orders_id_seq; Type: SEQUENCE; Schema: app; Owner: postgres
--

ALTER TABLE app.orders ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME app.orders_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: users_id_seq; Type: SEQUENCE; Schema: app; Owner: shop_owner
--

CREATE SEQUENCE app.users_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


ALTER TABLE app.users_id_seq OWNER TO shop_owner;

--
-- Name: users_id_seq; Type: SEQUENCE OWNED BY; Schema: app; Owner: shop_owner
--

ALTER SEQUENCE app.users_id_seq OWNED BY app.users.id;


--
-- Name: users id; Type: DEFAULT; Schema: app; Owner: shop_owner
--

ALTER TABLE ONLY app.users ALTER COLUMN id SET DEFAULT nextval('app.users_id_seq'::regclass);


--
-- Data for Name: orders; Type: TABLE DATA; Schema: app; Owner: postgres
--

COPY app.orders (id, user_id) FROM stdin;
1	1
\.


--
-- Data for Name: users; Type: TABLE DATA; Schema: app; Owner: shop_owner
--

COPY app.users (id, email, mood, note) FROM stdin;
1	ada@example.com	ok	it's; -- /* \\.
\.


--
-- Name: orders_id_seq; Type: SEQUENCE SET; Schema: app; Owner: postgres
--

SELECT pg_catalog.setval('app.orders_id_seq', 1, true);


--
-- Name: users_id_seq; Type: SEQUENCE SET; Schema: app; Owner: shop_owner
--

SELECT pg_catalog.setval('app.users_id_seq', 1, true);


--
-- Name: orders orders_pkey; Type: CONSTRAINT; Schema: app; Owner: postgres
--

ALTER TABLE ONLY app.orders
    ADD CONSTRAINT orders_pkey PRIMARY KEY (id);


--
-- Name: users users_email_key; Type: CONSTRAINT; Schema: app; Owner: shop_owner
--

ALTER TABLE ONLY app.users
    ADD CONSTRAINT users_email_key UNIQUE (email);


--
-- Name: users users_pkey; Type: CONSTRAINT; Schema: app; Owner: shop_owner
--

ALTER TABLE ONLY app.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);


--
-- Name: orders orders_user_id_fkey; Type: FK CONSTRAINT; Schema: app; Owner: postgres
--

ALTER TABLE ONLY app.orders
    ADD CONSTRAINT orders_user_id_fkey FOREIGN KEY (user_id) REFERENCES app.users(id);


--
-- Name: TABLE users; Type: ACL; Schema: app; Owner: shop_owner
--

GRANT SELECT ON TABLE app.users TO shop_reader;


--
-- Name: DEFAULT PRIVILEGES FOR TABLES; Type: DEFAULT ACL; Schema: app; Owner: shop_owner
--

ALTER DEFAULT PRIVILEGES FOR ROLE shop_owner IN SCHEMA app GRANT SELECT ON TABLES  TO shop_reader;


--
-- PostgreSQL database dump complete
--

\unrestrict bmCoOj6vmWIhoBRjCKqd51YTakvgrI7PSDWPEtXd8dVh5Pbct5SYALU1loDKQbs


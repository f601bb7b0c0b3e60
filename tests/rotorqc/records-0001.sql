BEGIN TRANSACTION;
CREATE TABLE checks (
	id INTEGER NOT NULL, 
	desk TEXT NOT NULL, 
	design_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	shown DOUBLE NOT NULL, 
	zero DOUBLE NOT NULL, 
	outcome TEXT NOT NULL, 
	simulated BOOLEAN NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "checks" VALUES(1,'desk',1,'inner','2026-12-20T01:18:00+00:00','QC 1',0.0,0.0,'zero',0);
CREATE TABLE designs (
	id INTEGER NOT NULL, 
	digest TEXT NOT NULL, 
	text TEXT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (digest)
);
INSERT INTO "designs" VALUES(1,'91fb47a91cb795281cb0fcf3aea7a40a75462afb8bfa11e28c2d0bcfe960b655','format = 1
name = "PRG-22 9/10"

[inner]
teeth = 9
pitch_radius = 29.77
tooth_radius = 6.0
pi_min = 65.7
pi_max = 65.78
form_max = 0.025
expansion = 1.15e-05
working_temperature = 75.0

[outer]
teeth = 10
pitch_radius = 39.49
roller_radius = 7.0
pi_min = 65.745
pi_max = 65.825
form_max = 0.025
expansion = 1.23e-05
working_temperature = 50.0

[gap]
min = 0.02
max = 0.07

[gauge.inner]
master_uncertainty = 0.001
indicator_error = 0.001
indicator_resolution = 0.001
repeatability = 0.0005
temperature_uncertainty = 1.0

[gauge.outer]
master_uncertainty = 0.001
indicator_error = 0.001
indicator_resolution = 0.001
repeatability = 0.0005
temperature_uncertainty = 1.0
');
CREATE TABLE desks (
	name TEXT NOT NULL, 
	state TEXT NOT NULL, 
	PRIMARY KEY (name)
);
INSERT INTO "desks" VALUES('desk','{"design_id": 1, "kind": "inner", "lot": "L1", "operator": "QC 1", "gauge": "", "input": "keyboard", "check_id": 1, "serial": "I1", "asked": null, "notice": null}');
CREATE TABLE entries (
	token TEXT NOT NULL, 
	PRIMARY KEY (token)
);
INSERT INTO "entries" VALUES('desk/10389b59f7cb4edca20bed4d2f8f22ba');
INSERT INTO "entries" VALUES('desk/9b131b97d5774e2482f458354710ab9c');
INSERT INTO "entries" VALUES('desk/881f913a90194e7282cc53a123565dab');
INSERT INTO "entries" VALUES('desk/60993eb376ee4e05bf37a611a61eb385');
INSERT INTO "entries" VALUES('desk/7c6d8dce4b0f4ebe90d9c010788574d4');
INSERT INTO "entries" VALUES('desk/33bf1d1364044a5fa79feafb7181c424');
INSERT INTO "entries" VALUES('desk/57cf3c0c505b480e88c9daa33f4ccdb5');
INSERT INTO "entries" VALUES('desk/937c3729014f46babb856f3faae10801');
INSERT INTO "entries" VALUES('desk/1be8f9d6cd7f4bd3b9b5adc4077a7a20');
INSERT INTO "entries" VALUES('desk/1ed104038f3e4be1be8f82d0ea1d42eb');
INSERT INTO "entries" VALUES('desk/e79df0da355e4d198f51fdcaa305c113');
INSERT INTO "entries" VALUES('desk/c24b376d05f3425fbba351a973f8d2da');
CREATE TABLE motors (
	id INTEGER NOT NULL, 
	inner_id INTEGER NOT NULL, 
	outer_id INTEGER NOT NULL, 
	inner_result_id INTEGER NOT NULL, 
	outer_result_id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (inner_id), 
	UNIQUE (outer_id), 
	FOREIGN KEY(inner_id) REFERENCES rotors (id), 
	FOREIGN KEY(outer_id) REFERENCES rotors (id), 
	FOREIGN KEY(inner_result_id) REFERENCES results (id), 
	FOREIGN KEY(outer_result_id) REFERENCES results (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "motors" VALUES(1,1,2,10,11,1,'2026-12-20T01:18:00+00:00','Planner 1');
CREATE TABLE passes (
	id INTEGER NOT NULL, 
	rotor_id INTEGER NOT NULL, 
	design_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	operator TEXT, 
	lot TEXT, 
	gauge TEXT, 
	master TEXT, 
	master_pi DOUBLE, 
	outline BOOLEAN NOT NULL, 
	simulated BOOLEAN NOT NULL, 
	source TEXT NOT NULL, 
	sha256 TEXT, 
	reason TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(rotor_id) REFERENCES rotors (id), 
	FOREIGN KEY(design_id) REFERENCES designs (id)
);
INSERT INTO "passes" VALUES(1,1,1,'2026-12-20T01:18:00+00:00','QC 1','L1','desk',NULL,6.57400144822636320904e+01,0,0,'keyboard',NULL,NULL);
INSERT INTO "passes" VALUES(2,2,1,'2026-12-20T01:18:00+00:00',NULL,NULL,NULL,NULL,6.57857170805887392361e+01,0,0,'o.csv','e3d07cc2c306992e320766308fccf03fe339106c99522d4eb6100b647f2ed55b',NULL);
CREATE TABLE readings (
	id INTEGER NOT NULL, 
	pass_id INTEGER NOT NULL, 
	check_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	reading DOUBLE, 
	recorded TEXT NOT NULL, 
	operator TEXT NOT NULL, 
	reason TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(pass_id) REFERENCES passes (id), 
	FOREIGN KEY(check_id) REFERENCES checks (id)
);
INSERT INTO "readings" VALUES(1,1,1,1,0.001,'2026-12-20T01:18:00+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(2,1,1,2,0.001,'2026-12-20T01:18:00+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(3,1,1,3,0.001,'2026-12-20T01:18:00+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(4,1,1,4,0.001,'2026-12-20T01:18:00+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(5,1,1,5,0.001,'2026-12-20T01:18:00+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(6,1,1,6,0.001,'2026-12-20T01:18:00+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(7,1,1,7,0.001,'2026-12-20T01:18:00+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(8,1,1,8,0.001,'2026-12-20T01:18:00+00:00','QC 1',NULL);
INSERT INTO "readings" VALUES(9,1,1,9,0.001,'2026-12-20T01:18:00+00:00','QC 1',NULL);
CREATE TABLE results (
	id INTEGER NOT NULL, 
	pass_id INTEGER NOT NULL, 
	recorded TEXT NOT NULL, 
	verdict TEXT NOT NULL, 
	measurement TEXT, 
	PRIMARY KEY (id), 
	FOREIGN KEY(pass_id) REFERENCES passes (id)
);
INSERT INTO "results" VALUES(1,1,'2026-12-20T01:18:00+00:00','incomplete',NULL);
INSERT INTO "results" VALUES(2,1,'2026-12-20T01:18:00+00:00','incomplete','{"pi": [65.74100241840154, null, null, null, null, null, null, null, null], "spread": [], "budget": "[[[\"master\", {}], 0.0005, [\"stated, k = 2\", {}], 0.0], [[\"indicator\", {}], 0.0005703851951588025, [\"stated limit, rectangular\", {}], 1.0], [[\"resolution\", {}], 0.0004033232393852016, [\"half a step, rectangular, at the zero and at the reading\", {}], 1.0], [[\"repeatability\", {}], 0.0005, [\"stated standard deviation\", {}], 1.4142135623730951], [[\"temperature\", {}], 0.00043648267316544523, [\"stated limit, rectangular\", {}], 0.0], [[\"method\", {}], 0.0005659229776917065, [\"simulated error of the gauge this far from its master, rectangular\", {}], 1.0]]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T01:18:00", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(3,1,'2026-12-20T01:18:00+00:00','incomplete','{"pi": [65.74100241840154, 65.74100241840154, null, null, null, null, null, null, null], "spread": [], "budget": "[[[\"master\", {}], 0.0005, [\"stated, k = 2\", {}], 0.0], [[\"indicator\", {}], 0.0005703851951588025, [\"stated limit, rectangular\", {}], 1.0], [[\"resolution\", {}], 0.0004033232393852016, [\"half a step, rectangular, at the zero and at the reading\", {}], 1.0], [[\"repeatability\", {}], 0.0005, [\"stated standard deviation\", {}], 1.4142135623730951], [[\"temperature\", {}], 0.00043648267316544523, [\"stated limit, rectangular\", {}], 0.0], [[\"method\", {}], 0.0005659229776917065, [\"simulated error of the gauge this far from its master, rectangular\", {}], 1.0]]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T01:18:00", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(4,1,'2026-12-20T01:18:00+00:00','incomplete','{"pi": [65.74100241840154, 65.74100241840154, 65.74100241840154, null, null, null, null, null, null], "spread": [], "budget": "[[[\"master\", {}], 0.0005, [\"stated, k = 2\", {}], 0.0], [[\"indicator\", {}], 0.0005703851951588025, [\"stated limit, rectangular\", {}], 1.0], [[\"resolution\", {}], 0.0004033232393852016, [\"half a step, rectangular, at the zero and at the reading\", {}], 1.0], [[\"repeatability\", {}], 0.0005, [\"stated standard deviation\", {}], 1.4142135623730951], [[\"temperature\", {}], 0.00043648267316544523, [\"stated limit, rectangular\", {}], 0.0], [[\"method\", {}], 0.0005659229776917065, [\"simulated error of the gauge this far from its master, rectangular\", {}], 1.0]]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T01:18:00", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(5,1,'2026-12-20T01:18:00+00:00','incomplete','{"pi": [65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, null, null, null, null, null], "spread": [], "budget": "[[[\"master\", {}], 0.0005, [\"stated, k = 2\", {}], 0.0], [[\"indicator\", {}], 0.0005703851951588025, [\"stated limit, rectangular\", {}], 1.0], [[\"resolution\", {}], 0.0004033232393852016, [\"half a step, rectangular, at the zero and at the reading\", {}], 1.0], [[\"repeatability\", {}], 0.0005, [\"stated standard deviation\", {}], 1.4142135623730951], [[\"temperature\", {}], 0.00043648267316544523, [\"stated limit, rectangular\", {}], 0.0], [[\"method\", {}], 0.0005659229776917065, [\"simulated error of the gauge this far from its master, rectangular\", {}], 1.0]]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T01:18:00", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(6,1,'2026-12-20T01:18:00+00:00','incomplete','{"pi": [65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, null, null, null, null], "spread": [], "budget": "[[[\"master\", {}], 0.0005, [\"stated, k = 2\", {}], 0.0], [[\"indicator\", {}], 0.0005703851951588025, [\"stated limit, rectangular\", {}], 1.0], [[\"resolution\", {}], 0.0004033232393852016, [\"half a step, rectangular, at the zero and at the reading\", {}], 1.0], [[\"repeatability\", {}], 0.0005, [\"stated standard deviation\", {}], 1.4142135623730951], [[\"temperature\", {}], 0.00043648267316544523, [\"stated limit, rectangular\", {}], 0.0], [[\"method\", {}], 0.0005659229776917065, [\"simulated error of the gauge this far from its master, rectangular\", {}], 1.0]]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T01:18:00", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(7,1,'2026-12-20T01:18:00+00:00','incomplete','{"pi": [65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, null, null, null], "spread": [], "budget": "[[[\"master\", {}], 0.0005, [\"stated, k = 2\", {}], 0.0], [[\"indicator\", {}], 0.0005703851951588025, [\"stated limit, rectangular\", {}], 1.0], [[\"resolution\", {}], 0.0004033232393852016, [\"half a step, rectangular, at the zero and at the reading\", {}], 1.0], [[\"repeatability\", {}], 0.0005, [\"stated standard deviation\", {}], 1.4142135623730951], [[\"temperature\", {}], 0.00043648267316544523, [\"stated limit, rectangular\", {}], 0.0], [[\"method\", {}], 0.0005659229776917065, [\"simulated error of the gauge this far from its master, rectangular\", {}], 1.0]]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T01:18:00", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(8,1,'2026-12-20T01:18:00+00:00','incomplete','{"pi": [65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, null, null], "spread": [], "budget": "[[[\"master\", {}], 0.0005, [\"stated, k = 2\", {}], 0.0], [[\"indicator\", {}], 0.0005703851951588025, [\"stated limit, rectangular\", {}], 1.0], [[\"resolution\", {}], 0.0004033232393852016, [\"half a step, rectangular, at the zero and at the reading\", {}], 1.0], [[\"repeatability\", {}], 0.0005, [\"stated standard deviation\", {}], 1.4142135623730951], [[\"temperature\", {}], 0.00043648267316544523, [\"stated limit, rectangular\", {}], 0.0], [[\"method\", {}], 0.0005659229776917065, [\"simulated error of the gauge this far from its master, rectangular\", {}], 1.0]]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T01:18:00", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(9,1,'2026-12-20T01:18:00+00:00','incomplete','{"pi": [65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, null], "spread": [], "budget": "[[[\"master\", {}], 0.0005, [\"stated, k = 2\", {}], 0.0], [[\"indicator\", {}], 0.0005703851951588025, [\"stated limit, rectangular\", {}], 1.0], [[\"resolution\", {}], 0.0004033232393852016, [\"half a step, rectangular, at the zero and at the reading\", {}], 1.0], [[\"repeatability\", {}], 0.0005, [\"stated standard deviation\", {}], 1.4142135623730951], [[\"temperature\", {}], 0.00043648267316544523, [\"stated limit, rectangular\", {}], 0.0], [[\"method\", {}], 0.0005659229776917065, [\"simulated error of the gauge this far from its master, rectangular\", {}], 1.0]]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T01:18:00", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(10,1,'2026-12-20T01:18:00+00:00','accept','{"pi": [65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154, 65.74100241840154], "spread": [], "budget": "[[[\"master\", {}], 0.0005, [\"stated, k = 2\", {}], 0.0], [[\"indicator\", {}], 0.0005703851951588025, [\"stated limit, rectangular\", {}], 1.0], [[\"resolution\", {}], 0.0004033232393852016, [\"half a step, rectangular, at the zero and at the reading\", {}], 1.0], [[\"repeatability\", {}], 0.0005, [\"stated standard deviation\", {}], 1.4142135623730951], [[\"temperature\", {}], 0.00043648267316544523, [\"stated limit, rectangular\", {}], 0.0], [[\"method\", {}], 0.0005659229776917065, [\"simulated error of the gauge this far from its master, rectangular\", {}], 1.0]]", "source": "", "lot": "L1", "operator": "QC 1", "time": "2026-12-20T01:18:00", "notes": [], "doubt": null}');
INSERT INTO "results" VALUES(11,2,'2026-12-20T01:18:00+00:00','accept','{"pi": [65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874, 65.78571708058874], "spread": [], "budget": "[[[\"master\", {}], 0.0005, [\"stated, k = 2\", {}], 0.0], [[\"indicator\", {}], 0.0005703851951588025, [\"stated limit, rectangular\", {}], 1.0], [[\"resolution\", {}], 0.0004033232393852016, [\"half a step, rectangular, at the zero and at the reading\", {}], 1.0], [[\"repeatability\", {}], 0.0005, [\"stated standard deviation\", {}], 1.4142135623730951], [[\"temperature\", {}], 0.00046717123802331883, [\"stated limit, rectangular\", {}], 0.0], [[\"method\", {}], 0.000320840298319073, [\"simulated error of the gauge this far from its master, rectangular\", {}], 1.0]]", "source": "o.csv", "lot": null, "operator": null, "time": null, "notes": [], "doubt": null}');
CREATE TABLE rotorqc_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT rotorqc_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "rotorqc_version" VALUES('0001');
CREATE TABLE rotors (
	id INTEGER NOT NULL, 
	serial TEXT NOT NULL, 
	family TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	result_id INTEGER, 
	lot TEXT, 
	low DOUBLE, 
	high DOUBLE, 
	middle DOUBLE, 
	built BOOLEAN NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (serial, family)
);
INSERT INTO "rotors" VALUES(1,'I1','2338ee202dfa4026','inner',10,'L1',6.57410024184015355768e+01,6.57410024184015355768e+01,6.57410024184015355768e+01,1);
INSERT INTO "rotors" VALUES(2,'O1','2338ee202dfa4026','outer',11,NULL,6.57857170805887392361e+01,6.57857170805887392361e+01,6.57857170805887392361e+01,1);
CREATE TABLE secrets (
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	PRIMARY KEY (name)
);
CREATE TABLE users (
	name TEXT NOT NULL, 
	password_hash TEXT NOT NULL, 
	PRIMARY KEY (name)
);
CREATE INDEX ix_passes_rotor_id ON passes (rotor_id);
CREATE INDEX ix_readings_pass_id ON readings (pass_id);
CREATE INDEX ix_readings_check_id ON readings (check_id);
CREATE INDEX ix_results_pass_id ON results (pass_id);
CREATE INDEX rotors_by_size ON rotors (family, kind, built, middle);
CREATE INDEX rotors_by_lot ON rotors (family, kind, lot, result_id);
CREATE TRIGGER designs_no_update BEFORE update ON designs FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER designs_no_delete BEFORE delete ON designs FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER passes_no_update BEFORE update ON passes FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER passes_no_delete BEFORE delete ON passes FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER checks_no_update BEFORE update ON checks FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER checks_no_delete BEFORE delete ON checks FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER readings_no_update BEFORE update ON readings FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER readings_no_delete BEFORE delete ON readings FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER results_no_update BEFORE update ON results FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER results_no_delete BEFORE delete ON results FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER motors_no_update BEFORE update ON motors FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
CREATE TRIGGER motors_no_delete BEFORE delete ON motors FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END;
COMMIT;

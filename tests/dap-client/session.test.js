// Drives `lslvm dap` with a client that is not ours. LSLVM names the executable.
'use strict';

const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { DebugClient } = require('@vscode/debugadapter-testsupport');

const root = path.resolve(__dirname, '../..');
const lslvm = process.env.LSLVM ?? path.join(root, 'target/debug/lslvm');
const program = path.join(root, 'fixtures/walkthrough/tips.lsl');
const events = (...all) => all.flatMap((event) => ['--event', event]);
const clockIn = 'listen(1, "Alice", NULL_KEY, "in")';
const clockOut = 'listen(1, "Alice", NULL_KEY, "out")';

async function connect(t) {
    const client = new DebugClient(lslvm, 'dap', 'lslvm');
    client.defaultTimeout = 60_000;
    await client.start();
    t.after(() => client.stop());
    return client;
}

/** Sends a request, and gives the innermost frame of the stop that follows. */
async function stopAfter(client, request, reason, line) {
    const [stack] = await Promise.all([client.assertStoppedLocation(reason, { path: program, line }), request()]);
    return stack.body.stackFrames[0];
}

async function valueOf(client, frame, expression) {
    return (await client.evaluateRequest({ expression, frameId: frame.id })).body.result;
}

test('from launch to exit, with steps back', async (t) => {
    const client = await connect(t);
    const args = events(clockIn, 'money(NULL_KEY, 100)', 'money(NULL_KEY, 7)');
    await client.hitBreakpoint({ program, args }, { path: program, line: 30 });
    const threadId = (await client.threadsRequest()).body.threads[0].id;
    const go = (name, reason, line) => stopAfter(client, () => client[name]({ threadId }), reason, line);

    let frame = await go('nextRequest', 'step', 31);
    assert.equal(await valueOf(client, frame, 'takings'), '100');
    frame = await go('stepBackRequest', 'step', 30);
    assert.equal(await valueOf(client, frame, 'takings'), '0');

    await go('nextRequest', 'step', 31);
    await go('nextRequest', 'step', 32);
    frame = await go('stepInRequest', 'step', 14);
    const [locals, globals] = (await client.scopesRequest({ frameId: frame.id })).body.scopes;
    const variables = async ({ variablesReference }) =>
        (await client.variablesRequest({ variablesReference })).body.variables;
    assert.deepEqual((await variables(locals)).map((it) => [it.name, it.value]), [['amount', '100']]);
    const [alice] = await variables((await variables(globals))[0]);
    assert.equal(alice.evaluateName, 'staff["Alice"]');
    await client.setVariableRequest({ variablesReference: alice.variablesReference, name: 'earned', value: '5' });

    frame = await go('stepOutRequest', 'step', 33);
    assert.equal(await valueOf(client, frame, 'staff["Alice"].earned'), '105');
    frame = await go('continueRequest', 'breakpoint', 30);
    assert.equal(await valueOf(client, frame, 'amount'), '7');
    frame = await go('reverseContinueRequest', 'breakpoint', 30);
    assert.equal(await valueOf(client, frame, 'amount'), '100');

    await client.setBreakpointsRequest({ source: { path: program }, breakpoints: [] });
    const [exited] = await Promise.all([
        client.waitForEvent('exited'),
        client.waitForEvent('terminated'),
        client.assertOutput('stdout', "Thanks! Tonight's total is L$107\n"),
        client.continueRequest({ threadId }),
    ]);
    assert.equal(exited.body.exitCode, 0);
});

test('an uncaught error stops, and a data breakpoint leads back to its cause', async (t) => {
    const client = await connect(t);
    const args = events(clockIn, clockOut, 'money(NULL_KEY, 25)');
    const launch = () => Promise.all([client.configurationSequence(), client.launch({ program, args })]);
    const frame = await stopAfter(client, launch, 'exception', 14);
    const threadId = (await client.threadsRequest()).body.threads[0].id;
    const { body } = await client.exceptionInfoRequest({ threadId });
    assert.deepEqual([body.exceptionId, body.breakMode], ['DivideByZeroException', 'unhandled']);

    const { dataId } = (await client.dataBreakpointInfoRequest({ name: 'staff.count', frameId: frame.id })).body;
    await client.setDataBreakpointsRequest({ breakpoints: [{ dataId }] });
    await stopAfter(client, () => client.reverseContinueRequest({ threadId }), 'data breakpoint', 27);
});

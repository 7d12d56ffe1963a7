"""Small tables as a user would type them."""

TEAM = """Player,Points,Price,Role,Club,Form
Ada,9,5,PG,Red,0.4
Ben,7,4,SG,Red,0.2
Cy,3,2,C,Blue,0.35
Di,8,6,C,Blue,0.1
Ed,2,1,SG,Green,0.5
"""
PLAN = "Project,NPV,Cost\nAtlas,90,500\nBravo,60,300\nCoral,50,300\nDelta,25,100\n"
MIX = "Product,Profit,Wood,Labour\nDesk,90,5,4\nChair,40,2,1\nAvailable,,101,60\n"


def members(problem, row=-1):
    return [problem.item_names[item] for item in problem.weights[[row]].nonzero()[1]]
